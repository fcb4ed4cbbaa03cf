add_executable(replay replay.cpp replay_main.cpp)

add_library(unrecorded_parallel OBJECT ${PROJECT_SOURCE_DIR}/src/base/parallel.cpp)
target_link_libraries(unrecorded_parallel PRIVATE escapade escapade_internal)
target_compile_definitions(unrecorded_parallel PRIVATE for_each_index=unrecorded_loop
                                                       run_pipeline=unrecorded_pipeline)

# The program's own objects, so that the very same machine code is measured.
add_executable(recorded_escapade recorder.cpp record_ffmpeg.cpp record_machine.cpp
               record_parallel.cpp $<TARGET_OBJECTS:escapade_cli>)
add_dependencies(recorded_escapade escapade_cli)
target_link_libraries(recorded_escapade PRIVATE unrecorded_parallel
                                                $<TARGET_PROPERTY:escapade_cli,LINK_LIBRARIES>)
foreach(symbol main write waitpid posix_spawnp posix_spawn_file_actions_adddup2
               _ZN3esc13usable_memoryEv _ZNSt6chrono3_V212steady_clock3nowEv)
  target_link_options(recorded_escapade PRIVATE LINKER:--wrap=${symbol})
endforeach()
