# The fuzzer, as a project of its own, which compiles the parsers and none of the engine.
cmake_minimum_required(VERSION 3.21)
project(escapade_fuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
cmake_path(SET root NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../../..)
include(${root}/src/dependencies.cmake)

set(patterns base/*.cpp exr/*.cpp formula/*.cpp scene/*.cpp import/*.cpp image/*.cpp store/*.cpp
             atlas/columns.cpp atlas/constant_list.cpp)
list(TRANSFORM patterns PREPEND ${root}/src/)
file(GLOB sources CONFIGURE_DEPENDS ${patterns} ../*_targets.cpp ../libfuzzer_entry.cpp)
add_executable(escapade_fuzz ${sources})
target_precompile_headers(escapade_fuzz PRIVATE ${root}/src/precompiled.hpp)

target_include_directories(escapade_fuzz PRIVATE ${root}/include ${root}/src ${root}/tests)
target_include_directories(escapade_fuzz SYSTEM PRIVATE ${STB_INCLUDE_DIR})
target_compile_definitions(escapade_fuzz PRIVATE ESCAPADE_VERSION="fuzz" _GLIBCXX_ASSERTIONS
                                                 ESCAPADE_SOURCE_DIR="${root}")
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(escapade_fuzz PRIVATE -O1 -g1 ${sanitizers})
target_link_options(escapade_fuzz PRIVATE ${sanitizers})
target_link_libraries(escapade_fuzz PRIVATE TBB::tbb fmt::fmt PkgConfig::MPFR ZLIB::ZLIB TIFF::TIFF
                                            OpenEXR::OpenEXRCore tomlplusplus::tomlplusplus)
