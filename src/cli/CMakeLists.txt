file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(escapade_cli ${sources})
set_target_properties(escapade_cli PROPERTIES OUTPUT_NAME escapade RUNTIME_OUTPUT_DIRECTORY
                                                                   ${PROJECT_BINARY_DIR})
target_link_libraries(escapade_cli PRIVATE escapade_bench escapade_explore escapade escapade_internal CLI11::CLI11)
# CLI11 runs for a fraction of a millisecond, and takes twice as long to compile when optimised.
set_source_files_properties(parse.cpp PROPERTIES COMPILE_OPTIONS -O0)
unite_folders(escapade_cli)
if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(escapade_cli PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
