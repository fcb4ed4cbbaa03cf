# What `cmake --install` and CPack ship.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The installed library is shared, so that programs which use it need none of our dependencies'
# development packages, and can reach nothing but the public API.
add_library(escapade_shared SHARED $<TARGET_OBJECTS:escapade>)
target_link_libraries(escapade_shared PRIVATE escapade)

# The namespace escapade, with its exceptions' type information. Each linker has its own notation.
set(exports _ZN8escapade* _ZNK8escapade* _ZT?N8escapade*)
if(APPLE)
  list(TRANSFORM exports PREPEND LINKER:-exported_symbol,_)
  target_link_options(escapade_shared PRIVATE ${exports})
else()
  file(CONFIGURE OUTPUT exports.map CONTENT "{ global: ${exports}; local: *; };\n")
  target_link_options(escapade_shared PRIVATE
                      LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/exports.map)
endif()
target_compile_features(escapade_shared INTERFACE cxx_std_20)
set_target_properties(
  escapade_shared
  PROPERTIES OUTPUT_NAME escapade
             EXPORT_NAME escapade
             LINKER_LANGUAGE CXX
             VERSION ${PROJECT_VERSION}
             SOVERSION ${PROJECT_VERSION_MAJOR})

# Whoever has built the program, as tools/run does, can then install or package it.
add_dependencies(escapade_cli escapade_shared)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
install(TARGETS escapade_shared EXPORT escapade INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/escapade)
install(EXPORT escapade NAMESPACE escapade:: FILE escapade-config.cmake DESTINATION ${config_dir})
write_basic_package_version_file(escapade-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/escapade-config-version.cmake DESTINATION ${config_dir})

# tools/package takes this component alone.
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
install(TARGETS escapade_cli)
install(PROGRAMS ${PROJECT_SOURCE_DIR}/tools/slurm TYPE BIN RENAME escapade-slurm)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ TYPE DOC)

# The program writes its own man page and completion scripts, as it is being installed.
function(install_manual format name destination)
  set(file ${CMAKE_CURRENT_BINARY_DIR}/manual/${name})
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/manual)
  install(CODE "set(emulator \"${CMAKE_CROSSCOMPILING_EMULATOR}\")
                execute_process(COMMAND \${emulator} \"$<TARGET_FILE:escapade_cli>\" manual --format ${format}
                                OUTPUT_FILE \"${file}\" COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${file} DESTINATION ${destination})
endfunction()
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  install_manual(man escapade.1 ${CMAKE_INSTALL_MANDIR}/man1)
  install_manual(bash escapade ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install_manual(zsh _escapade ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)
  # Debian's zsh looks in site-functions under /usr/local, but in vendor-completions under /usr.
  install_manual(zsh _escapade ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
endif()

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  add_executable(launcher EXCLUDE_FROM_ALL launcher.cpp)
  target_compile_options(launcher PRIVATE -fno-exceptions)
  target_link_options(launcher PRIVATE -static-pie -s)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Escapade" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION
    "Draws Mandelbrot and Julia sets and typed formulas with vectorised kernels,
streams images of any size, and resumes or shards long renders.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_DEPENDS fonts-dejavu-core)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ffmpeg)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "parallel, slurm-client, xdg-utils")
include(CPack)
