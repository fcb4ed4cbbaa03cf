# Tests of how the product is installed and deployed, to which sanitizers would add nothing.
if(ESCAPADE_SANITIZE OR CMAKE_CROSSCOMPILING)
  return()
endif()
set(here ${CMAKE_CURRENT_SOURCE_DIR})
set(tools -G${CMAKE_GENERATOR} -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER})
add_test(NAME install COMMAND ${here}/install_test.sh ${PROJECT_BINARY_DIR} ${tools})
add_test(NAME fetch COMMAND ${here}/fetch_test.sh ${PROJECT_BINARY_DIR} ${tools})
set(trial_programs $<TARGET_FILE:kernel_counts> $<TARGET_FILE:write_trials>)
add_test(NAME arm COMMAND ${here}/arm_test.sh ${trial_programs})
add_test(NAME avx512 COMMAND ${here}/avx512_test.sh ${trial_programs} $<TARGET_FILE:escapade>)
add_test(NAME linkage COMMAND ${here}/linkage_test.sh $<TARGET_FILE:escapade>)
set_tests_properties(install fetch arm avx512 linkage PROPERTIES SKIP_RETURN_CODE 77)
if(PROJECT_BINARY_DIR STREQUAL ${PROJECT_SOURCE_DIR}/build)
  add_test(NAME package COMMAND ${here}/package_test.sh ${CMAKE_SYSTEM_PROCESSOR})
  set_tests_properties(package PROPERTIES SKIP_RETURN_CODE 77)
  # Both run the build tool in this folder.
  set_tests_properties(install package PROPERTIES RESOURCE_LOCK build_folder)
endif()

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

# This needs a cluster's daemons, and runs with `tools/test -C slow`.
add_test(NAME slurm CONFIGURATIONS slow COMMAND ${here}/slurm_test.sh ${PROJECT_BINARY_DIR})
set_tests_properties(slurm PROPERTIES SKIP_RETURN_CODE 77)

# The long ones start first, so that no core idles at the end.
set_tests_properties(slurm arm avx512 PROPERTIES COST 100)
