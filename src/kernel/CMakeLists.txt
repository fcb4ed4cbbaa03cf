target_sources(escapade PRIVATE dispatch.cpp scalar_reference.cpp)

# Compiles generic/ in the namespace esc::NAME, with that instruction set's flags.
function(add_kernels name)
  file(GLOB sources CONFIGURE_DEPENDS generic/*.cpp)
  string(TOUPPER ${name} upper)
  add_library(kernels_${name} OBJECT ${sources})
  target_include_directories(kernels_${name} PRIVATE ..)
  target_link_libraries(kernels_${name} PRIVATE xsimd)
  target_compile_definitions(kernels_${name} PRIVATE ESCAPADE_ISA=${name} ESCAPADE_ISA_${upper})
  # Optimised in every kind of build, so that no shared inline function is left out of line.
  target_compile_options(kernels_${name} PRIVATE -fno-trapping-math -fno-exceptions ${ARGN}
                                                 $<IF:$<BOOL:${ESCAPADE_SANITIZE}>,-O1,-O3>)
  if(ESCAPADE_SANITIZE)
    # These checks pin every inlined temporary to memory, and make the build five times slower.
    # AddressSanitizer still sees each access to an array.
    target_compile_options(
      kernels_${name} PRIVATE -fno-sanitize-address-use-after-scope
                              -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
  endif()
  target_sources(escapade PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()

add_kernels(scalar)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  add_kernels(sse2)
  add_kernels(avx2 -mavx2 -mfma -mpopcnt)
  add_kernels(avx512 -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl -mfma -mpopcnt
              -mprefer-vector-width=512)
  # Linters and editors see the same sources with one lane and with the most, which is enough.
  set_target_properties(kernels_sse2 kernels_avx2 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  add_kernels(neon)
endif()
