add_library(escapade STATIC)
add_library(escapade::escapade ALIAS escapade)
foreach(folder base exr formula jit scene import deep deep/general deep/tuned sample color export image store render find atlas zoom api)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(escapade PRIVATE ${sources})
endforeach()
target_compile_features(escapade PUBLIC cxx_std_20)
target_include_directories(
  escapade PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)

# What the project's own code needs beyond the public API.
add_library(escapade_internal INTERFACE)
target_include_directories(escapade_internal INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(escapade_internal INTERFACE ESCAPADE_VERSION="${PROJECT_VERSION}")
target_link_libraries(escapade_internal INTERFACE TBB::tbb fmt::fmt PkgConfig::MPFR)

target_link_libraries(
  escapade PRIVATE $<BUILD_INTERFACE:escapade_internal> TBB::tbb fmt::fmt PkgConfig::MPFR
                   ZLIB::ZLIB TIFF::TIFF OpenEXR::OpenEXRCore tomlplusplus::tomlplusplus)
target_include_directories(escapade SYSTEM PRIVATE ${STB_INCLUDE_DIR})
if(ISAL_FOUND)
  target_link_libraries(escapade PRIVATE PkgConfig::ISAL)
  target_compile_definitions(escapade PRIVATE ESCAPADE_HAVE_ISAL)
endif()
if(XBYAK_INCLUDE_DIR AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  target_include_directories(escapade SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
  target_compile_definitions(escapade PRIVATE ESCAPADE_HAVE_XBYAK)
endif()

add_precompiled_header(escapade_headers)
use_precompiled_header(escapade escapade_headers)
foreach(folder jit scene import export store find api)
  optimise_only(${folder})
endforeach()
optimise_only(base big_complex.cpp big_float.cpp big_functions.cpp long_product.cpp
              paired_products.cpp)
optimise_only(formula rules.cpp tape.cpp)
optimise_only(exr exr_zip.cpp)
optimise_only(render exr_channels.cpp tile_painter.cpp)
optimise_only(zoom caption.cpp exact_frames.cpp exponential_map.cpp leveller.cpp map_source.cpp
              packed_strip.cpp resampler.cpp rings.cpp saved_map.cpp strip_sampler.cpp)
if(ESCAPADE_SANITIZE)
  # Some tests follow a reference orbit for millions of steps.
  set_source_files_properties(
    deep/tuned/fixed_point_orbit.cpp deep/tuned/orbit_tracer.cpp deep/tuned/skip_tree.cpp
    formula/rules.cpp formula/tape.cpp
    PROPERTIES COMPILE_OPTIONS -O1 SKIP_PRECOMPILE_HEADERS ON)
endif()

add_subdirectory(kernel)
add_subdirectory(explore)
add_subdirectory(bench)
add_subdirectory(cli)
