# With ESCAPADE_UNITY, compiles each folder of a target's sources as one translation unit, so that
# the standard headers are read, and their templates optimised, once a folder and not once a file.
# Names in anonymous namespaces must therefore differ within a folder. CMake leaves apart any file
# that has compile options of its own.
function(unite_folders target)
  if(NOT ESCAPADE_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC would take the included sources for headers, where anonymous types are suspect.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()
