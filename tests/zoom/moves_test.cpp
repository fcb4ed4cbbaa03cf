// Films from one scene to another: what changes on the way, and how the frames are drawn.
#include <algorithm>
#include <cmath>
#include <complex>
#include <random>

#include "base/big_float.hpp"
#include "formula/parser.hpp"
#include "scene/frame.hpp"
#include "support/catch.hpp"
#include "support/scenes.hpp"
#include "zoom/drawn_films.hpp"

namespace esc::test {
namespace {

Film film_between(const std::string& from, const std::string& to, const FilmRequest& request) {
  const Scene first = scene_with("size=48x27 max-iter=300 " + from);
  return plan_film({{first, "a"}, {scene_with(to, first), "b"}}, request, {});
}

Scene scene_of(const Film& film, std::int64_t frame) {
  return film.scene_at(film.position_of(frame));
}

bool near(double a, double b) { return std::abs(a - b) < 1e-6 * (1 + std::abs(b)); }

/// From one frame's centre to another's, in heights of the first.
double heights_between(const Frame& one, const Frame& other) {
  const FloatExp re = subtract_decimals(one.center.re, other.center.re);
  const FloatExp im = subtract_decimals(one.center.im, other.center.im);
  return (sqrt(re * re + im * im) * one.zoom() / 4).to_double();
}

TEST_CASE("without easing, constants change linearly and depth by a constant factor") {
  const Film film = film_between(
      "julia=-0.8,0.2 power=2 zoom=1 rotate=10 palette-offset=0 lighting=0 inside=#000000",
      "julia=0.4,-0.2 power=4 zoom=256 rotate=370 palette-offset=2 lighting=1 inside=#c86400",
      {.frames = 5});
  for (int k = 0; k < 5; ++k) {
    const Scene scene = scene_of(film, k);
    const DecimalComplex julia = scene.fractal.julia.value_or(DecimalComplex());
    CHECK(near(parse_double(julia.re), -0.8 + 0.3 * k));
    CHECK(near(parse_double(julia.im), 0.2 - 0.1 * k));
    CHECK(near(scene.fractal.power, 2 + 0.5 * k));
    CHECK(near(frame_of(scene).zoom().to_double(), std::pow(4, k)));
    CHECK(near(scene.view.rotate, 10 + 90 * k));
    CHECK(near(scene.color.offset, 0.5 * k));
    CHECK(near(scene.color.lighting, 0.25 * k));
    CHECK(scene.color.inside.r == 50 * k);
  }
}

TEST_CASE(
    "a parameter moves between numbers or expressions, and a deep constant keeps its digits") {
  const Film typed = film_between("", "", {.frames = 3});
  Scene from = typed.scene;
  apply_settings(from, {{"formula", "z^2+c*k+w"}, {"param", "k=1"}, {"param", "w=pi/2"}});
  Scene to = from;
  apply_settings(to, {{"param", "k=2+1i"}, {"param", "w=0"}});
  const Params params =
      scene_of(plan_film({{from, "a"}, {to, "b"}}, {.frames = 3}, {}), 1).fractal.params;
  CHECK(parse_expression(params.at("k")).root().number == std::complex(1.5, 0.5));
  CHECK(near(parse_expression(params.at("w")).root().number.real(), std::atan(1)));

  const std::string stem = "0.1234567890123456789012345678901234567890";
  const Film deep = film_between("julia=" + stem + "2,1", "julia=" + stem + "6,1", {.frames = 3});
  CHECK(scene_of(deep, 1).fractal.julia == DecimalComplex{stem + "4", "1"});
}

TEST_CASE("a stretch grows by a constant factor, and turns the short way") {
  const Scene middle = scene_of(film_between("zoom=2", "stretch=16,30", {.frames = 3}), 1);
  CHECK((near(middle.view.stretch.factor, 4) && near(middle.view.stretch.angle, 30)));
  const Scene turned = scene_of(film_between("stretch=4,85", "stretch=4,-85", {.frames = 3}), 1);
  CHECK(near(std::abs(turned.view.stretch.angle), 90));
  CHECK((turned.view.stretch.factor > 3.8 && turned.view.stretch.factor < 4));
}

TEST_CASE("between two deep places a film zooms out, across and in, with every digit") {
  const std::string stem = "-0." + std::string(200, '7');
  const Film film =
      film_between("center=" + stem + std::string(120, '1') + ",0.1 zoom=1e300",
                   "center=" + stem + std::string(320, '3') + ",0.1 zoom=1e500", {.frames = 4000});
  REQUIRE(film.passages.size() == 3);
  CHECK((film.is_mapped(film.passages[0]) && !film.passages[1].place &&
         film.is_mapped(film.passages[2])));
  CHECK(scene_of(film, 500).view.center == film.moves[0].from().view.center);
  CHECK(scene_of(film, 1500).view.center == film.scene.view.center);
  // The widest view holds both, and is no wider than that takes.
  const Frame top = frame_of(film.scene_at((film.passages[1].begin + film.passages[1].end) / 2));
  CHECK(near(heights_between(top, frame_of(film.scene)), 0.5));
}

TEST_CASE("no frame of any move is far from the one before it") {
  std::mt19937 random(17);  // NOLINT(*-msc*)
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random() % 10000) / 10000;
  };
  for (int trial = 0; trial < 40; ++trial) {
    const double first = between(0, 30), second = trial % 5 == 0 ? first : between(0, 30);
    const double gap = std::exp2(between(-8, 8) - std::min(first, second));
    const std::string from =
        fmt::format("center=0.25,0.5 zoom={} stretch={}", std::exp2(first), trial % 3 + 1);
    const std::string to =
        fmt::format("center={},{} zoom={}", 0.25 + gap, 0.5 - gap / 3, std::exp2(second));
    const Film film = film_between(from, to, {.fps = 10, .ease = trial % 2 == 0});
    CAPTURE(from, to);
    CHECK(scene_of(film, 0) == film.moves[0].from());
    CHECK(scene_of(film, film.frames() - 1) == film.scene);
    double most_heights = 0, most_doublings = 0;
    Frame before = frame_of(scene_of(film, 0));
    for (std::int64_t k = 1; k < film.frames(); ++k) {
      const Frame now = frame_of(scene_of(film, k));
      most_heights = std::max(most_heights, heights_between(now, before) / now.narrowing);
      most_doublings = std::max(most_doublings, std::abs((now.zoom() / before.zoom()).log2()));
      before = now;
    }
    CHECK(most_heights < 0.25);
    CHECK(most_doublings < 0.135);
  }
}

TEST_CASE("a morph's frames are those of render, and a hold repeats one") {
  const Scene first = scene_with("size=48x27 max-iter=200 julia=-0.8,0.156");
  const Scene second = scene_with("julia=0.285,0.01 palette=glacier lighting=0.5", first);
  const Film film = plan_film({{.scene = first, .name = "a", .hold = 2},
                               {.scene = second, .name = "b", .duration = 3, .hold = 2},
                               {.scene = first, .name = "c", .duration = 3}},
                              {.fps = 1}, {});
  const auto frames = frames_of(film);
  REQUIRE(frames.size() == 10);
  for (int k = 0; k < 10; ++k) CHECK((frames[k] == rendered(scene_of(film, k))));
  for (const int k : {0, 1, 2, 9}) CHECK((frames[k] == rendered(first)));
  for (const int k : {5, 6, 7}) CHECK((frames[k] == rendered(second)));
}

TEST_CASE("fast and exact parts of a journey both show their scenes") {
  for (const char* colors : {"", "lighting=1 rotate=50"}) {
    const Film film = film_between("center=0,1 zoom=1e3 coloring=distance",
                                   std::string("center=-0.1011,0.9563 zoom=3e3 ") + colors,
                                   {.frames = 7, .method = Method::fast});
    CHECK(film.methods() == "fast and exact");
    const auto frames = frames_of(film);
    for (int k = 0; k < 7; ++k) CHECK(gain_over_render(frames[k], scene_of(film, k)) > -0.5);
  }
}

TEST_CASE("a tour with a look dives by the fast method, though it comes back up") {
  const Scene whole = scene_with("size=48x27 max-iter=300 look=auto");
  const Scene deep = scene_with("center=-0.5622,0.6428 zoom=1e5", whole);
  const Scene other = scene_with("center=-0.7453,0.1127 zoom=1000 palette=glacier", whole);
  const Film film = plan_film({{.scene = whole, .name = "a"},
                               {.scene = deep, .name = "b", .duration = 15},
                               {.scene = other, .name = "c", .duration = 20}},
                              {}, {});
  CHECK(film.places.front().method == Method::fast);
}

TEST_CASE("one key's low limit does not blacken another's view") {
  const Scene low = scene_with("size=32x18 center=0,1 zoom=1e4 max-iter=30");
  for (const char* view : {"center=-0.7453,0.1127 zoom=900", "center=0.1,0.64 zoom=9", "zoom=9"}) {
    const Scene other = scene_with(std::string("max-iter=auto ") + view, low);
    for (const bool reverse : {false, true}) {
      std::vector<Key> keys{{low, "a"}, {other, "b"}};
      if (reverse) std::swap(keys[0], keys[1]);
      const auto frames = frames_of(plan_film(keys, {.frames = 2, .method = Method::exact}, {}));
      CAPTURE(view, reverse);
      CHECK(mean_square_error(frames[reverse ? 0 : 1], rendered(other)) < 30);
    }
  }
}

TEST_CASE("a deep pan is drawn as render draws it") {
  const Film film = film_between("center=0,1 zoom=1e30", "center=2e-30,1", {.frames = 3});
  const auto frames = frames_of(film);
  for (int k = 0; k < 3; ++k) CHECK((frames[k] == rendered(scene_of(film, k))));
  CHECK((frames[0] != frames[1]));
}

TEST_CASE("scenes that no move can join are refused, and lesser differences are named") {
  const auto refusal_of = [](const std::string& from, const std::string& to) {
    return refusal([&] { film_between(from, to, {}); });
  };
  CHECK_THAT(refusal_of("", "formula=tricorn"), ContainsSubstring("a has another formula"));
  CHECK_THAT(refusal_of("", "julia=0,1"), ContainsSubstring("b is a Julia set, and a is not"));
  CHECK_THAT(refusal_of("formula=newton", "power=-2"), ContainsSubstring("passes 0 or 1"));
  Listener listener;
  const Film film =
      plan_film({{scene_with("coloring=stripe"), "a"}, {scene_with("zoom=9 size=8x8"), "b"}}, {},
                listener.control);
  CHECK_THAT(listener.warnings, ContainsSubstring("a takes its coloring from b"));
  CHECK((film.scene_at(0).color == film.scene.color && film.scene_at(0).image == film.scene.image));
}

}  // namespace
}  // namespace esc::test
