#include <algorithm>

#include "render/renderer.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

/// Keeps all the samples of another source, and iterates nothing.
class StoredSource final : public SampleSource {
 public:
  StoredSource(const SampleSource& source, const Image& image, Tracking tracking)
      : width_(image.width * image.aa), tracking_(tracking) {
    source.sample_grid({0, 0, image.width, image.height}, image.aa, kept_);
  }

  void sample_grid(const Rect& rect, int aa, EscapeBuffer& out) const override {
    const auto copy = [&](const auto* from, auto* to) {
      for (std::int64_t row = rect.y * aa; row < (rect.y + rect.height) * aa; ++row)
        to = std::copy_n(from + row * width_ + rect.x * aa, rect.width * aa, to);
    };
    for_each_channel(tracking_, copy, kept_, out);
    out.size = static_cast<int>(rect.width * rect.height) * aa * aa;
  }

 private:
  std::int64_t width_;
  Tracking tracking_;
  EscapeBuffer kept_;
};

TEST_CASE("stored samples paint the picture that iterating does, in other colours too") {
  const std::string view = GENERATE("center=-0.75,0.1 span=0.2", "center=0,1 span=1e-40",
                                    "formula=sin(z)*c center=1,0.3 span=2");
  const std::string look = GENERATE("coloring=smooth", "coloring=distance", "coloring=stripe");
  CAPTURE(view, look);
  const Scene scene = scene_with(view + " " + look + " size=14x40 aa=2 max-iter=300");
  const Control control;
  const auto evaluator = prepare_evaluator(scene, Isa::automatic, control);
  const SamplePlan& plan = evaluator->plan();
  const StoredSource stored(ViewSource(plan.frame, *evaluator, control), scene.image,
                            plan.tracking);

  const Scene recoloured = scene_with("palette=glacier", scene);
  CHECK(pixels_of(recoloured) != pixels_of(scene));
  for (const Scene& wanted : {scene, recoloured}) {
    const Colorizer colorizer(wanted, plan.max_iter, evaluator->isa());
    const std::size_t stride = 3 * scene.image.width;
    std::vector<std::uint8_t> pixels(stride * scene.image.height);
    paint_tiles({scene.image, stored, colorizer}, {0, 0, scene.image.width, scene.image.height},
                PixelFormat::rgb8, reinterpret_cast<std::byte*>(pixels.data()), stride);
    CHECK(pixels == pixels_of(wanted));
  }
}

TEST_CASE("a change of colouring shares a deep view's references") {
  const Scene scene = scene_with("center=0,1 span=1e-40 size=16x9 max-iter=300");
  ReferenceCache cache;
  const auto first = prepare_evaluator(scene, Isa::automatic, {}, &cache);
  REQUIRE(first->references() != nullptr);
  const auto references_for = [&](const char* change) {
    return prepare_evaluator(scene_with(change, scene), Isa::automatic, {}, &cache)->references();
  };
  CHECK(references_for("coloring=distance") == first->references());
  CHECK(references_for("span=1e-60") != first->references());
}

}  // namespace
}  // namespace esc::test
