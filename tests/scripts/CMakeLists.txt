# Tests of how the product is installed and deployed, to which sanitizers would add nothing.
if(ESCAPADE_SANITIZE)
  return()
endif()
set(here ${CMAKE_CURRENT_SOURCE_DIR})
set(tools -G${CMAKE_GENERATOR} -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER})
add_test(NAME install COMMAND ${here}/install_test.sh ${PROJECT_BINARY_DIR} ${tools})
set(trial_programs $<TARGET_FILE:kernel_counts> $<TARGET_FILE:write_trials>)
add_test(NAME arm COMMAND ${here}/arm_test.sh ${trial_programs})
add_test(NAME avx512 COMMAND ${here}/avx512_test.sh ${trial_programs} $<TARGET_FILE:escapade>)
add_test(NAME linkage COMMAND ${here}/linkage_test.sh $<TARGET_FILE:escapade>)
set_tests_properties(install arm avx512 linkage PROPERTIES SKIP_RETURN_CODE 77)

add_executable(limited_host limited_host.cpp)
target_link_libraries(limited_host PRIVATE escapade)
add_test(NAME limits COMMAND ${here}/limits_test.sh ${PROJECT_BINARY_DIR}/escapade
                             $<TARGET_FILE:limited_host>)
add_test(NAME submission COMMAND ${here}/submission_test.sh ${PROJECT_BINARY_DIR}/escapade)
set_tests_properties(limits submission PROPERTIES SKIP_RETURN_CODE 77)

if(TARGET recorded_escapade)
  add_test(NAME simulation COMMAND ${here}/simulation_test.sh $<TARGET_FILE:escapade_cli>
                                   $<TARGET_FILE:recorded_escapade> $<TARGET_FILE:replay>)
  set_tests_properties(simulation PROPERTIES SKIP_RETURN_CODE 77)
endif()

add_test(NAME browser COMMAND ${here}/browser_test.sh ${PROJECT_BINARY_DIR})
set_tests_properties(browser PROPERTIES SKIP_RETURN_CODE 77)

add_test(NAME guides COMMAND ${here}/guides_test.sh $<TARGET_FILE:escapade_cli>)
set_tests_properties(guides PROPERTIES SKIP_RETURN_CODE 77)

# These need a cluster's daemons or a second build, and run with `tools/test -C slow`.
add_test(NAME slurm CONFIGURATIONS slow COMMAND ${here}/slurm_test.sh ${PROJECT_BINARY_DIR})
add_test(NAME fetch CONFIGURATIONS slow COMMAND ${here}/fetch_test.sh ${tools})
set_tests_properties(slurm fetch PROPERTIES SKIP_RETURN_CODE 77)

# The long ones start first, so that no core idles at the end.
set_tests_properties(fetch slurm arm avx512 PROPERTIES COST 100)
