# Defines TBB::tbb as tbb_stand_in.hpp, under the names of the headers that it replaces. No library
# is linked, so a call of TBB that it lacks fails the build.
find_package(Threads REQUIRED)
set(stand_in ${PROJECT_BINARY_DIR}/tbb-stand-in)
foreach(header global_control info parallel_for parallel_invoke parallel_pipeline task_arena
               task_group)
  foreach(folder tbb oneapi/tbb)
    file(CONFIGURE OUTPUT ${stand_in}/${folder}/${header}.h
         CONTENT "#include \"${CMAKE_CURRENT_LIST_DIR}/tbb_stand_in.hpp\"\n")
  endforeach()
endforeach()
add_library(TBB::tbb INTERFACE IMPORTED)
target_include_directories(TBB::tbb INTERFACE ${stand_in})
target_link_libraries(TBB::tbb INTERFACE Threads::Threads)
