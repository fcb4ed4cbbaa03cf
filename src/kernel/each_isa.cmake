# Compiles `sources` in the namespace esc::ISA, with that instruction set's flags, into `target`.
function(add_for_isa target name sources isa)
  set(objects ${name}_${isa})
  string(TOUPPER ${isa} upper)
  if(isa IN_LIST ESCAPADE_OMIT_ISAS)
    return()
  endif()
  add_library(${objects} OBJECT ${sources})
  # Linters and editors see the same sources with one lane and with the most, which is enough.
  if(isa MATCHES "sse2|avx2")
    set_target_properties(${objects} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endif()
  target_include_directories(${objects} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${objects} PRIVATE xsimd)
  target_compile_definitions(${objects} PRIVATE ESCAPADE_ISA=${isa} ESCAPADE_ISA_${upper})
  # Optimised in every kind of build, so that no shared inline function is left out of line.
  target_compile_options(${objects} PRIVATE -fno-trapping-math -fno-exceptions ${ARGN}
                                            $<IF:$<BOOL:${ESCAPADE_SANITIZE}>,-O1,-O3>)
  if(ESCAPADE_SANITIZE AND NOT ESCAPADE_SANITIZE STREQUAL "thread")
    # These checks pin every inlined temporary to memory, and make the build five times slower.
    # AddressSanitizer still sees each access to an array.
    target_compile_options(
      ${objects} PRIVATE -fno-sanitize-address-use-after-scope
                         -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
  endif()
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
endfunction()

# add_for_each_isa(TARGET NAME SOURCE...), with object libraries called NAME_scalar and so on.
function(add_for_each_isa target name)
  add_for_isa(${target} ${name} "${ARGN}" scalar)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
    add_for_isa(${target} ${name} "${ARGN}" sse2)
    add_for_isa(${target} ${name} "${ARGN}" avx2 -mavx2 -mfma -mpopcnt)
    add_for_isa(${target} ${name} "${ARGN}" avx512 -mavx512f -mavx512cd -mavx512dq -mavx512bw
                -mavx512vl -mfma -mpopcnt -mprefer-vector-width=512)
  elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    add_for_isa(${target} ${name} "${ARGN}" neon)
  endif()
endfunction()
