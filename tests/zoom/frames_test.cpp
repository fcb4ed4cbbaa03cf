// The frames themselves: the path of the camera, and both methods against `render`.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "render/renderer.hpp"
#include "scene/frame.hpp"
#include "scene/settings.hpp"
#include "support/catch.hpp"
#include "zoom/drawn_films.hpp"

namespace esc {
namespace {

using test::blank;
using test::frames_of;
using test::gain_over_render;
using test::mean_square_error;
using test::Pixels;
using test::rendered;
using test::seahorse;

double depth_of(const Film& film, std::int64_t frame) {
  return frame_of(film.scene_at(film.position_of(frame))).zoom().log2();
}

TEST_CASE("a film runs from its start to its scene by a constant factor, at any depth") {
  const Scene scene = seahorse({{"zoom", "1e5000"}});
  const Film film = plan_film(scene, {.from_zoom = "1e1000", .frames = 41, .hold = 0.1}, {});
  REQUIRE(film.frames() == 44);
  for (int frame = 0; frame < 44; ++frame) {
    CHECK(std::abs(depth_of(film, frame) - (1000 + 100 * std::min(frame, 40)) * std::log2(10)) <
          1e-9);
  }
  CHECK(film.scene_at(film.position_of(40)) == scene);
}

TEST_CASE("easing keeps the ends and never turns back, and reversing swaps them") {
  const Film eased = plan_film(seahorse(), {.from_zoom = "1", .frames = 100, .ease = true}, {});
  CHECK(eased.position_of(0) == 0);
  CHECK(eased.position_of(99) == 1);
  CHECK(eased.position_of(1) < 0.001);
  const Film back =
      plan_film(seahorse(), {.from_zoom = "1", .frames = 100, .reverse = true, .ease = true}, {});
  for (int frame = 1; frame < 100; ++frame) {
    const double step = eased.position_of(frame) - eased.position_of(frame - 1);
    CHECK((step > 0 && step < 1.26 / 99));
    CHECK(back.position_of(frame) == eased.position_of(99 - frame));
  }
}

TEST_CASE("by default the first frame holds the whole set") {
  for (const char* center : {"-2,0", "0.3,0.5", "-0.1,-1"}) {
    for (const char* size : {"160x90", "90x160"}) {
      const Film film = plan_film(seahorse({{"center", center}, {"size", size}}), {}, {});
      const Frame frame = frame_of(film.scene_at(0));
      const double half_width = frame.span().to_double() / 2;
      const double half_height = 2 / frame.zoom().to_double();
      const double re = std::stod(frame.center.re);
      CHECK((re - half_width <= -2 && re + half_width >= 0.48));
      CHECK(half_height - std::abs(std::stod(frame.center.im)) >= 1.13);
    }
  }
}

TEST_CASE("the default method is the one with less to compute") {
  CHECK(plan_film(seahorse(), {.frames = 400}, {}).methods() == "fast");
  CHECK(plan_film(seahorse(), {.frames = 10}, {}).methods() == "exact");
}

TEST_CASE("exact frames are those of render") {
  const Film film =
      plan_film(seahorse(), {.frames = 4, .spin = 40, .cycle = 0.3, .method = Method::exact}, {});
  const auto frames = frames_of(film);
  for (int k = 0; k < 4; ++k) CHECK(frames[k] == rendered(film.scene_at(film.position_of(k))));
}

TEST_CASE("a stretched film turns its picture without changing the shapes") {
  const Scene scene =
      seahorse({{"size", "64x64"}, {"zoom", "50"}, {"stretch", "3,25"}, {"rotate", "10"}});
  const Film film =
      plan_film(scene, {.from_zoom = "50", .frames = 2, .spin = 90, .method = Method::exact}, {});
  const auto frames = frames_of(film);
  CHECK(frames[1] == rendered(scene));
  Pixels turned = blank(scene);
  for (std::size_t pixel = 0; pixel < turned.size() / 3; ++pixel) {
    std::copy_n(&frames[0][3 * ((63 - pixel % 64) * 64 + pixel / 64)], 3, &turned[3 * pixel]);
  }
  CHECK(mean_square_error(turned, frames[1]) < 1);
}

TEST_CASE("a stretched film's first frame holds the whole set too") {
  for (const char* stretch : {"4", "4,90", "0.1,30", "50,-60"}) {
    for (const char* flip : {"false", "true"}) {
      const Scene scene = seahorse({{"stretch", stretch}, {"flip", flip}, {"rotate", "15"}});
      const Frame frame = frame_of(plan_film(scene, {}, {}).scene_at(0));
      const double area = (frame.xu * frame.yv - frame.xv * frame.yu) * pow2(frame.exponent);
      for (const auto& [re, im] :
           {std::pair(-2.0, 0.0), {-0.2, 1.12}, {-0.2, -1.12}, {0.47, 0.35}}) {
        const double x = re - std::stod(frame.center.re);
        const double y = im - std::stod(frame.center.im);
        INFO(stretch << " " << flip << " " << re << " " << im);
        CHECK(std::abs((x * frame.yv - y * frame.xv) / area) < 48);
        CHECK(std::abs((y * frame.xu - x * frame.yu) / area) < 27);
      }
    }
  }
}

TEST_CASE("fast frames are as near to an antialiased render as a plain render is",
          "[minutes-under-tsan]") {
  struct Case {
    const char* name;
    Settings settings;
    FilmRequest request{};
  };
  const std::vector<Case> cases{
      {"plain", {}},
      {"from doubles to perturbation", {{"center", "0,1"}, {"zoom", "1e16"}}, {.from_zoom = "1e7"}},
      {"beyond the range of doubles",
       {{"center", "0,1"}, {"zoom", "1e330"}},
       {.from_zoom = "1e290"}},
      {"odd, tall and mirrored",
       {{"size", "53x91"}, {"flip", "true"}, {"rotate", "25"}},
       {.spin = -400}},
      {"outwards", {}, {.from_zoom = "1e6", .ease = true}},
      {"supersampled and dithered", {{"aa", "3"}, {"dither", "true"}}, {.reverse = true}},
      {"cycling", {{"coloring", "stripe"}}, {.cycle = 1.3}},
      {"lit and turning", {{"lighting", "1"}}, {.spin = 170}},
      {"from a blurred moment", {}, {.motion_blur = 1e-4}},
      {"distance", {{"coloring", "distance"}}},
      {"stretched, lit and turning",
       {{"stretch", "3,25"}, {"lighting", "1"}, {"flip", "true"}, {"rotate", "40"}},
       {.from_zoom = "1", .spin = 170}},
      {"stretched distances, into perturbation",
       {{"center", "0,1"}, {"zoom", "1e14"}, {"stretch", "0.4,70"}, {"coloring", "distance"}},
       {.from_zoom = "1e7"}},
      {"a typed formula",
       {{"formula", "z^3-z+c"}, {"center", "0.2,0.1"}, {"zoom", "4"}, {"max-iter", "60"}}},
  };
  for (const Case& each : cases) {
    FilmRequest request = each.request;
    request.frames = 4;
    request.method = Method::fast;
    const Film film = plan_film(seahorse(each.settings), request, {});
    const auto frames = frames_of(film);
    for (int k = 0; k < 4; ++k) {
      INFO(each.name << ", frame " << k);
      CHECK(gain_over_render(frames[k], film.scene_at(film.position_of(k))) > -0.5);
    }
  }
}

TEST_CASE("a fast frame does not depend on the frames before it") {
  for (const Settings& colors :
       std::vector<Settings>{{}, {{"coloring", "histogram"}}, {{"fit", "auto"}}}) {
    const Film film =
        plan_film(seahorse(colors),
                  {.from_zoom = "1e3", .frames = 24, .spin = 30, .method = Method::fast}, {});
    const auto all = frames_of(film);
    const auto late = frames_of(film, 17);
    CHECK(std::equal(late.begin(), late.end(), all.begin() + 17));
  }
}

TEST_CASE("filtering keeps a flat colour exactly, at every size") {
  for (const char* size : {"1x1", "2x3", "31x7", "200x120"}) {
    for (const char* inside : {"#000000", "#ffffff", "#0180fe"}) {
      const Scene scene =
          seahorse({{"center", "0,0"}, {"size", size}, {"inside", inside}, {"max-iter", "5"}});
      const Film film =
          plan_film(scene, {.from_zoom = "7e3", .frames = 2, .method = Method::fast}, {});
      INFO(size << " " << inside);
      CHECK((frames_of(film)[0] == rendered(scene)));
    }
  }
}

TEST_CASE("histogram colours move evenly, and end as the scene's own") {
  const Film film = plan_film(seahorse({{"coloring", "histogram"}}),
                              {.from_zoom = "3e3", .frames = 60, .method = Method::fast}, {});
  const auto frames = frames_of(film);
  CHECK(gain_over_render(frames.back(), film.scene) > -0.5);
  for (int k = 2; k < 60; ++k) {
    const double ratio = mean_square_error(frames[k], frames[k - 1]) /
                         mean_square_error(frames[k - 1], frames[k - 2]);
    CHECK((ratio > 0.6 && ratio < 1.6));
  }
}

TEST_CASE("a fit follows the view evenly, and ends as the scene's own") {
  const Scene scene = seahorse({{"look", "auto"}, {"aa", "1"}, {"size", "48x27"}});
  const FilmRequest request{.from_zoom = "1e3", .frames = 40, .method = Method::exact};
  const auto frames = frames_of(plan_film(scene, request, {}));
  CHECK((frames.back() == rendered(scene)));
  CHECK(mean_square_error(frames[0], rendered(plan_film(scene, request, {}).scene_at(0))) < 20);
  for (int k = 2; k < 40; ++k) {
    const double ratio = mean_square_error(frames[k], frames[k - 1]) /
                         mean_square_error(frames[k - 1], frames[k - 2]);
    CHECK((ratio > 0.6 && ratio < 1.6));
  }
  // So does that of a saved picture, which is in numbers.
  const Scene saved = Renderer(scene, Isa::automatic, {}).scene();
  CHECK((frames_of(plan_film(saved, request, {})) == frames));
}

TEST_CASE("in a quick film, every frame has a fit that suits it") {
  const Scene scene = seahorse({{"look", "auto"}, {"aa", "1"}, {"size", "48x27"}});
  const Film film = plan_film(scene, {.from_zoom = "10", .frames = 9, .method = Method::exact}, {});
  const auto frames = frames_of(film);
  // Levelling changes the tones, but not which pixels are the bright ones.
  for (int k = 0; k < 9; ++k)
    CHECK(test::correlation(frames[k], rendered(film.scene_at(film.position_of(k)))) > 0.85);
}

}  // namespace
}  // namespace esc
