find_package(Catch2 REQUIRED)
find_package(PNG REQUIRED)

# Catch2's macros use __COUNTER__.
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 22)
  add_compile_options(-Wno-c2y-extensions)
endif()

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(test_support SYSTEM PUBLIC ${STB_INCLUDE_DIR})
target_link_libraries(test_support PUBLIC escapade escapade_internal Catch2::Catch2 PNG::PNG
                                          TIFF::TIFF nlohmann_json::nlohmann_json)
set(program ${PROJECT_BINARY_DIR}/escapade)
if(CMAKE_CROSSCOMPILING_EMULATOR)
  # Tests start the program by its path, and the kernel need not know another CPU's files.
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
  file(GENERATE OUTPUT ${program}-emulated
       CONTENT "#!/bin/sh\nexec '${emulator}' '${program}' \"$@\"\n"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  string(APPEND program -emulated)
endif()
target_compile_definitions(test_support PUBLIC ESCAPADE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               ESCAPADE_BINARY="${program}")

# One executable for each folder. Tests are compiled without optimisation, which halves the build.
file(GLOB tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM tests REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
target_compile_options(test_support PUBLIC -O0)
add_precompiled_header(test_headers support/catch.hpp)
target_link_libraries(test_headers PRIVATE Catch2::Catch2)
target_compile_options(test_headers PRIVATE -O0)
use_precompiled_header(test_support test_headers)
# This is all of Catch2, which is not under test.
set_source_files_properties(support/main.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
if(ESCAPADE_SANITIZE)
  set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)
endif()
# These loops are what the kernels are compared with, at many pixels.
set_source_files_properties(support/plain_loops.cpp support/exact_orbit.cpp
                            differential/boundary_walk.cpp PROPERTIES COMPILE_OPTIONS -O2
                                                       SKIP_PRECOMPILE_HEADERS ON)
if(ESCAPADE_SANITIZE STREQUAL "thread")
  set(chosen "~[.]~[minutes-if-sanitized]~[minutes-under-tsan]")
elseif(ESCAPADE_SANITIZE OR CMAKE_CROSSCOMPILING)
  set(chosen "~[.]~[minutes-if-sanitized]")
endif()
foreach(folder ${folders})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE test_support)
  use_precompiled_header(${folder}_tests test_headers)
  if(NOT folder STREQUAL "shared")
    add_test(NAME ${folder} COMMAND ${folder}_tests ${chosen})
  endif()
endforeach()
# Catch2 2 can't report a skip, so the shell does.
add_test(NAME shared COMMAND sh -c [[test -d "$0" && exec "$@" || exit 77]]
                             ${PROJECT_SOURCE_DIR}/../shared/truth ${CMAKE_CROSSCOMPILING_EMULATOR}
                             $<TARGET_FILE:shared_tests>)
set_tests_properties(shared PROPERTIES SKIP_RETURN_CODE 77)
add_for_each_isa(kernel_tests primitives kernel/per_isa/primitives.cpp)
find_library(MPC_LIBRARY mpc REQUIRED)
target_link_libraries(differential_tests PRIVATE ${MPC_LIBRARY})
target_link_libraries(render_tests PRIVATE OpenEXR::OpenEXR)
target_link_libraries(explore_tests PRIVATE escapade_explore)
target_link_libraries(bench_tests PRIVATE escapade_bench)
target_sources(bench_tests PRIVATE ${PROJECT_SOURCE_DIR}/bench/simulation/replay.cpp)
foreach(program kernel_counts write_trials)
  add_executable(${program} emulated/${program}.cpp)
  target_link_libraries(${program} PRIVATE escapade escapade_internal)
endforeach()
add_subdirectory(scripts)
