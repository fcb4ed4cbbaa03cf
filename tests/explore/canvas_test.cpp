// Moves, and what a canvas reuses from one view to the next, against plain renders.
#include "explore/canvas.hpp"

#include <cstring>
#include <mutex>
#include <random>
#include <thread>

#include "base/big_float.hpp"
#include "explore/job.hpp"
#include "render/renderer.hpp"
#include "scene/settings.hpp"
#include "support/catch.hpp"

namespace esc::explore {
namespace {

constexpr int kWidth = 101;
constexpr int kHeight = 67;
constexpr int kPixels = kWidth * kHeight;

Scene with(Scene scene, const Settings& settings) {
  apply_settings(scene, settings);
  return scene;
}

Scene small(const Settings& settings = {}) {
  return with(with({}, {{"size", "101x67"}, {"center", "-0.16,1.035"}, {"zoom", "50"}}), settings);
}

struct Drawing {
  DrawSummary summary;
  std::vector<int> strides;  ///< of the passes
  int wrong_pixels = 0;      ///< in the last pass, against a Renderer
};

Drawing draw(Canvas& canvas, const Scene& scene) {
  Drawing drawing;
  std::vector<std::byte> rgba(4UL * kPixels);
  std::mutex mutex;
  drawing.summary = canvas.draw(scene, {}, [&](const Patch& patch) {
    const std::lock_guard lock(mutex);
    if (patch.first_row == 0) drawing.strides.push_back(patch.stride);
    if (patch.stride == 1) std::ranges::copy(patch.rgba, &rgba[4UL * kWidth * patch.first_row]);
  });
  std::vector<std::byte> rgb(3UL * kPixels);
  Renderer(scene, Isa::automatic, {})
      .render({0, 0, kWidth, kHeight}, PixelFormat::rgb8, rgb.data(), 3UL * kWidth);
  for (std::size_t k = 0; k < kPixels; ++k) {
    const bool same = std::memcmp(&rgba[4 * k], &rgb[3 * k], 3) == 0;
    drawing.wrong_pixels += same && rgba[4 * k + 3] == std::byte{255} ? 0 : 1;
  }
  return drawing;
}

TEST_CASE("the part of a canvas in a frame has the poster's colours and limit") {
  Canvas canvas;
  for (const Settings& colors : std::vector<Settings>{{{"look", "auto"}, {"aa", "1"}},
                                                      {{"look", "ink"}, {"aa", "1"}},
                                                      {{"coloring", "histogram"}},
                                                      {{"coloring", "distance"}}}) {
    const Scene scene = with(small({{"center", "-0.7440,0.1127"}, {"zoom", "150"}}), colors);
    for (const auto& [width, height] : {std::pair(41L, 67L), {101L, 31L}}) {
      CAPTURE(colors.front().second, width);
      Scene poster = scene;
      crop(poster, width, height);
      std::vector<std::byte> rgba(4UL * kPixels), rgb(3 * width * height);
      const auto keep = [&](const Patch& patch) {
        if (patch.stride == 1) std::ranges::copy(patch.rgba, &rgba[4UL * kWidth * patch.first_row]);
      };
      const Renderer renderer(poster, Isa::automatic, {});
      renderer.render({0, 0, width, height}, PixelFormat::rgb8, rgb.data(), 3 * width);
      CHECK(canvas.draw(scene, {}, keep, poster).max_iter == renderer.max_iter());
      std::int64_t wrong = 0;
      for (std::int64_t k = 0; k < width * height; ++k) {
        const std::int64_t place =
            (k / width + (kHeight - height) / 2) * kWidth + k % width + (kWidth - width) / 2;
        wrong += std::memcmp(&rgba[4 * place], &rgb[3 * k], 3) == 0 ? 0 : 1;
      }
      // A wide frame's zoom is rounded to ten digits, which moves the chaotic samples.
      CHECK(wrong <= (height == kHeight ? 0 : width * height / 10));
    }
    CHECK(draw(canvas, scene).wrong_pixels == 0);
  }
}

TEST_CASE("a canvas starts coarsely, samples each pixel once, and ends as render does") {
  Canvas canvas(Isa::automatic, std::chrono::milliseconds(0));
  for (const Settings& settings : std::vector<Settings>{
           {},
           {{"coloring", "stripe"}, {"lighting", "0.7"}},
           {{"coloring", "distance"}, {"rotate", "90"}},
           {{"coloring", "distance"}, {"rotate", "90"}, {"stretch", "3,20"}},
           {{"coloring", "histogram"}, {"dither", "true"}},
           {{"formula", "sin(z)*c"}, {"zoom", "1"}, {"aa", "adaptive"}},
           {{"look", "auto"}, {"rotate", "10"}},
           {{"interior", "auto"}, {"center", "-0.1,0"}},
           {{"formula", "nova"}, {"center", "-0.35,0"}, {"zoom", "9"}},
           {{"formula", "nova"}, {"center", "-0.35,0"}, {"zoom", "9"}, {"interior", "period"}},
           {{"center", "0,1"}, {"zoom", "1e500"}, {"aa", "2"}}}) {
    const Drawing drawing = draw(canvas, small(settings));
    CHECK(std::vector(drawing.strides.begin(), drawing.strides.begin() + 5) ==
          std::vector{16, 8, 4, 2, 1});
    CHECK(drawing.summary.sampled == kPixels);
    CHECK(drawing.wrong_pixels == 0);
  }
}

TEST_CASE("a pan samples only the pixels that it exposes, at any depth and angle") {
  std::mt19937 random(8);
  for (const Settings& settings : std::vector<Settings>{
           {{"lighting", "1"}},
           {{"center", "0,1"}, {"zoom", "1e30"}, {"rotate", "33"}, {"flip", "true"}},
           {{"center", "0,1"}, {"zoom", "1e30"}, {"stretch", "300,20"}, {"lighting", "1"}},
           {{"center", "0,1"}, {"zoom", "1e400"}}}) {
    Canvas canvas;
    Scene scene = with(small(settings), {{"max-iter", "2000"}});
    draw(canvas, scene);
    for (const int reach : {3, 40, 40, 130}) {
      const int right = static_cast<int>(random() % (2 * reach)) - reach;
      const int down = static_cast<int>(random() % (2 * reach)) - reach;
      move_view(scene, {1.0 * right, 1.0 * down}, 1);
      const Drawing drawing = draw(canvas, scene);
      INFO(right << ", " << down);
      CHECK(drawing.summary.sampled == kPixels - std::max(kWidth - std::abs(right), 0) *
                                                     std::max(kHeight - std::abs(down), 0));
      // Kept pixels are a rounding away from the new ones, which may move a channel by a level.
      CHECK(drawing.wrong_pixels < kPixels / 100);
    }
    move_view(scene, {0.5, 0}, 1);
    CHECK(draw(canvas, scene).summary.sampled == kPixels);
  }
}

TEST_CASE("a stretched view zooms about the pointer, and picks the Julia set under it") {
  const Scene scene = small({{"stretch", "2000,35"}, {"rotate", "10"}, {"zoom", "1e9"}});
  const Frame frame = frame_of(scene);
  const auto is_at_pointer = [&](const DecimalComplex& point) {
    Frame moved = frame;
    moved.center = point;
    const Offset shift = whole_pixel_shift(frame, moved).value_or(Offset());
    return shift.x == 30 && shift.y == -12;
  };
  Scene zoomed = scene;
  move_view(zoomed, {30, -12}, 4);
  CHECK(is_at_pointer(zoomed.view.center.value()));
  CHECK(parse_double(zoomed.view.zoom.value()) == 4e9);
  CHECK(zoomed.view.stretch == scene.view.stretch);

  Scene julia = with(scene, {{"formula", "z^2+c"}, {"start", "0"}});
  toggle_julia(julia, {30, -12});
  CHECK(is_at_pointer(julia.fractal.julia.value()));
  CHECK(julia.view.stretch == Stretch());
  CHECK(julia.fractal.start.empty());
}

TEST_CASE("new colours iterate nothing, and a new limit only what it may change") {
  Canvas canvas;
  draw(canvas, small({{"max-iter", "60"}}));
  for (const Settings& settings : std::vector<Settings>{{{"palette", "glacier"}},
                                                        {{"palette-offset", "0.3"}},
                                                        {{"coloring", "bands"}},
                                                        {{"max-iter", "40"}}}) {
    const Drawing drawing = draw(canvas, with(small({{"max-iter", "60"}}), settings));
    CHECK(drawing.summary.sampled == 0);
    CHECK(drawing.strides == std::vector{1});
    CHECK(drawing.wrong_pixels == 0);
  }
  const Drawing deeper = draw(canvas, small({{"max-iter", "900"}}));
  CHECK((deeper.summary.sampled > 0 && deeper.summary.sampled < kPixels / 2));
  CHECK(deeper.wrong_pixels == 0);
}

TEST_CASE("a deep move is sketched from the old reference orbit, before the new one is made") {
  Canvas canvas(Isa::automatic, std::chrono::milliseconds(0));
  Scene scene = small({{"center", "0,1"}, {"zoom", "1e60"}, {"max-iter", "2000"}});
  draw(canvas, scene);
  move_view(scene, {20, -9}, 3);
  std::vector<std::vector<std::byte>> top_rows;
  canvas.draw(scene, {}, [&](const Patch& patch) {
    if (patch.stride == 16 && patch.first_row == 0)
      top_rows.emplace_back(patch.rgba.begin(), patch.rgba.end());
  });
  REQUIRE(top_rows.size() == 2);
  CHECK(top_rows[0] == top_rows[1]);
}

TEST_CASE("a pan reuses the reference orbit, until it is far behind") {
  Canvas canvas;
  Scene scene = small({{"center", "0,1"}, {"zoom", "1e1000"}, {"max-iter", "3000"}});
  const auto computes_orbit = [&] {
    bool computes = false;
    Control control;
    control.on_progress = [&](const Progress& progress) {
      computes = computes || progress.stage == "reference orbit";
    };
    canvas.draw(scene, control, [](const Patch& /*patch*/) {});
    return computes;
  };
  CHECK(computes_orbit());
  move_view(scene, {300, -90}, 1);
  CHECK_FALSE(computes_orbit());
  CHECK(draw(canvas, scene).wrong_pixels < kPixels / 100);
  move_view(scene, {3000, 0}, 1);
  CHECK(computes_orbit());
}

TEST_CASE("a cancelled drawing leaves its pixels to the next") {
  Canvas canvas(Isa::automatic, std::chrono::milliseconds(0));
  std::atomic<bool> cancel = false;
  Control control;
  control.cancel = &cancel;
  CHECK_THROWS_AS(canvas.draw(small(), control, [&](const Patch&) { cancel = true; }), Cancelled);
  const Drawing rest = draw(canvas, small());
  CHECK(rest.summary.sampled < kPixels);
  CHECK(rest.wrong_pixels == 0);
}

TEST_CASE("moves keep every digit") {
  Scene scene = small({{"center", "0.25,-1"}, {"size", "400x400"}, {"zoom", "1e998"}});
  move_view(scene, {3, -7}, 10);
  CHECK(scene.view.zoom == "1e+999");
  CHECK(scene.view.center->re == "0.25" + std::string(997, '0') + "3");
  CHECK(scene.view.center->im == "-0." + std::string(999, '9') + "3");
  toggle_julia(scene, {-30, 70});
  CHECK(scene.fractal.julia == DecimalComplex{"0.25", "-1"});
  CHECK(scene.view == View());
}

TEST_CASE("a new size keeps what the shorter side spans") {
  Scene scene = small({{"size", "200x100"}, {"span", "8"}});
  resize(scene, 100, 400);
  CHECK(frame_of(scene).span().to_double() == Approx(4));
  resize(scene, 900, 300);
  CHECK(scene.view.zoom == "1");
}

TEST_CASE("a job ends when its page has gone, or its time is up") {
  const auto outcome = [](bool wanted, std::chrono::milliseconds limit) {
    std::string sent;
    Job job({[&](std::string_view bytes) { return !sent.append(bytes).empty(); },
             [&] { return wanted; }},
            limit);
    job.run([&] {
      for (;; std::this_thread::yield()) job.control().check();
    });
    return sent;
  };
  CHECK_THAT(outcome(false, kMaxJobTime), ContainsSubstring("cancelled"));
  CHECK_THAT(outcome(true, std::chrono::milliseconds(1)), ContainsSubstring("too long"));
}

}  // namespace
}  // namespace esc::explore
