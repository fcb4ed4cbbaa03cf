#include <algorithm>

#include "render/renderer.hpp"
#include "support/catch.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

TEST_CASE("the automatic limit gives up on orbits that stall, and says so",
          "[minutes-if-sanitized]") {
  for (const char* view :
       {"center=0.25,0 span=1e-30", "center=-0.75,0 span=1e-20",
        "julia=0.25,0 center=0.5,0 span=1e-30", "formula=c*z*(1-z) start=0.5 center=3,0 span=1e-30",
        "formula=sin(z)+c center=0,0 span=1e-30"}) {
    CAPTURE(view);
    Listener listener;
    const Renderer renderer(scene_with(view, scene_with("size=32x24")), Isa::automatic,
                            listener.control);
    CHECK_THAT(listener.warnings,
               ContainsSubstring("neither escaped nor settled") && ContainsSubstring("--max-iter"));
  }
}

TEST_CASE("a view that release 1.0.0 drew in doubles keeps its automatic limit") {
  const Scene scene = scene_with(
      "formula=abs(re(z^2))+i*im(z^2)+c center=-1.3891271203471675583,0.32750953843014172717 "
      "span=2e-10");
  const Renderer renderer(scene, Isa::automatic, {});
  CHECK(renderer.precision() == Precision::deep);
  CHECK(renderer.max_iter() == 512);
}

TEST_CASE("the automatic limit is silent where it decides the view") {
  for (const char* view : {"span=4", "center=-0.1,0 span=0.2", "center=-0.1,0.05 span=1e-20",
                           "center=0,1 span=1e-100", "julia=-0.12,0.74"}) {
    CAPTURE(view);
    Listener listener;
    const Renderer renderer(scene_with(view), Isa::automatic, listener.control);
    CHECK(listener.warnings.empty());
  }
}

}  // namespace
}  // namespace esc::test
