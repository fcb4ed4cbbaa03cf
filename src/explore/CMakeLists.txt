# Apart from the library, whose users should not have to link a web server.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
file(GLOB page CONFIGURE_DEPENDS page/*)
add_custom_command(
  OUTPUT page_files.cpp
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=page_files.cpp "-DFILES=${page}" -P
          ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${page} embed.cmake
  VERBATIM)
add_library(escapade_explore STATIC EXCLUDE_FROM_ALL ${sources} page_files.cpp)
target_link_libraries(escapade_explore PRIVATE escapade escapade_internal
                                               nlohmann_json::nlohmann_json)

# Debian describes cpp-httplib to pkg-config; its own installation, to CMake.
pkg_check_modules(HTTPLIB IMPORTED_TARGET GLOBAL cpp-httplib)
if(HTTPLIB_FOUND)
  target_link_libraries(escapade_explore PUBLIC PkgConfig::HTTPLIB)
else()
  find_package(httplib REQUIRED)
  target_link_libraries(escapade_explore PUBLIC httplib::httplib)
endif()

# With only weak references to a shared cpp-httplib, the linker leaves it to http_library.cpp.
set(soname "")
list(FILTER HTTPLIB_LINK_LIBRARIES INCLUDE REGEX "httplib\\.so$")
if(HTTPLIB_LINK_LIBRARIES AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_OBJCOPY AND NOT ESCAPADE_SANITIZE)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${HTTPLIB_LINK_LIBRARIES} OUTPUT_VARIABLE headers)
  if(headers MATCHES "SONAME +([^\n]+)")
    set(soname ${CMAKE_MATCH_1})
    set_target_properties(escapade_explore PROPERTIES HTTP_LIBRARY ${soname})
    add_custom_command(
      TARGET escapade_explore POST_BUILD
      COMMAND ${CMAKE_OBJCOPY} --wildcard --weaken-symbol=*7httplib* $<TARGET_FILE:escapade_explore>
      VERBATIM)
    target_link_options(escapade_explore INTERFACE LINKER:--as-needed)
  endif()
endif()
target_compile_definitions(escapade_explore PRIVATE ESCAPADE_HTTP_LIBRARY="${soname}")

# These two pass a few short messages, and take twice as long to compile when optimised.
set_source_files_properties(protocol.cpp server.cpp PROPERTIES COMPILE_OPTIONS -O0)
unite_folders(escapade_explore)
