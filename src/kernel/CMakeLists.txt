target_sources(escapade PRIVATE dispatch.cpp scalar_reference.cpp)
include(each_isa.cmake)
file(GLOB sources CONFIGURE_DEPENDS generic/*.cpp)
add_for_each_isa(escapade kernels ${sources})
