cmake_minimum_required(VERSION 3.21)
project(
  escapade
  VERSION 1.1.0
  DESCRIPTION "Escape-time fractal renderer for posters, deep zooms and CPU benchmarks"
  LANGUAGES CXX)

option(ESCAPADE_TESTS "Build the tests (needs Catch2 and libpng)" OFF)
option(ESCAPADE_WERROR "Treat compiler warnings as errors" OFF)
option(ESCAPADE_SANITIZE "ON: the address and undefined-behaviour sanitizers; thread: TSan" OFF)
option(ESCAPADE_CHECKS "Check bounds and invariants, at some cost in speed" ${ESCAPADE_SANITIZE})
set(ESCAPADE_OMIT_ISAS "" CACHE STRING "Of sse2, avx2 and avx512, those to leave out, for a quicker build")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  add_compile_options(-O3 -DNDEBUG) # within a project that chose no build type, we are still fast
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Counts must not depend on the compiler's choice of where to fuse a multiply and an add.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-semantic-interposition)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC bug 105329: false alarms on "text" + std::string
  add_compile_options(-Wno-restrict -Wno-stringop-overflow)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  add_compile_options(-Wno-psabi) # notes on how old compilers passed arguments
endif()
if(ESCAPADE_WERROR)
  add_compile_options(-Werror)
endif()
if(ESCAPADE_SANITIZE STREQUAL "thread")
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
elseif(ESCAPADE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  # As in GCC: moving each stack frame to the heap makes unoptimised code much slower.
  add_compile_options($<$<CXX_COMPILER_ID:Clang>:-fsanitize-address-use-after-return=never>)
endif()
if(ESCAPADE_CHECKS)
  add_compile_definitions(ESCAPADE_CHECKS _GLIBCXX_ASSERTIONS)
endif()

foreach(isa ${ESCAPADE_OMIT_ISAS})
  string(TOUPPER ${isa} isa)
  add_compile_definitions(ESCAPADE_OMIT_${isa})
endforeach()

include(src/dependencies.cmake)
include(src/compile_time.cmake)
add_subdirectory(src)
if(PROJECT_IS_TOP_LEVEL AND NOT ESCAPADE_SANITIZE)
  add_subdirectory(src/package)
  if(NOT CMAKE_CROSSCOMPILING)
    add_subdirectory(bench)
  endif()
endif()
if(ESCAPADE_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(tests/tsan)
endif()
