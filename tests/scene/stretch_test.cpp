// The stretch as a setting: its text, its files, and where it puts the pixels.
#include "scene/stretch.hpp"

#include <complex>
#include <numbers>
#include <random>

#include "import/load_scene.hpp"
#include "scene/command_line.hpp"
#include "scene/frame.hpp"
#include "scene/scene_toml.hpp"
#include "store/identity.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;
using Complex = std::complex<double>;

Complex turn(double degrees) { return std::polar(1.0, degrees * std::numbers::pi / 180); }

}  // namespace

TEST_CASE("a stretch is read as people write it") {
  for (const auto& [text, meaning] : Cases{{"2", "2"},
                                           {"2,30", "2,30"},
                                           {"2,135", "2,135"},
                                           {" 0.5 , \u221230\u00B0", "0.5,-30"},
                                           {"2.5x 30deg", "2.5,30"},
                                           {"[4; 12.5]", "4,12.5"},
                                           {"2^3,0", "8"},
                                           {"1, 30", "1"},
                                           {"None", "1"},
                                           {"AUTO", "auto"}}) {
    CHECK(format_stretch(parse_stretch(text)) == meaning);
  }
  for (const auto& entry : Cases{{"0", "not between"},
                                 {"-2", "not between"},
                                 {"2e5", "100000"},
                                 {"2,1e11", "angle"},
                                 {"2,000", "one number or two"},
                                 {"2 135", "one number or two"},
                                 {"2,5,30", "such as 2.5,30"},
                                 {"2,up", "'up'"},
                                 {"nan", "such as 2.5,30"},
                                 {"atuo", "did you mean 'auto'"}}) {
    CHECK_THAT(refusal([&] { parse_stretch(entry.first); }), ContainsSubstring(entry.second));
  }
  Listener listener;
  Scene scene;
  apply_settings(scene, {{"stretch", "1,5"}}, listener.control);
  CHECK_THAT(listener.warnings, ContainsSubstring("no effect"));
}

TEST_CASE("a sample's offset is mirrored, stretched and then turned") {
  std::mt19937_64 random(14);
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random() >> 11) * 0x1p-53;
  };
  for (int trial = 0; trial < 200; ++trial) {
    Scene plain =
        scene_with(trial % 3 == 0 ? "bounds=-2,1,0,0.5 size=30x50" : "zoom=3e500 size=64x40");
    plain.view.flip = trial % 2 == 0;
    Scene scene = plain;
    scene.view.rotate = between(-400, 400);
    const Stretch stretch = scene.view.stretch = {std::exp2(between(-16, 16)), between(-400, 400)};
    CAPTURE(to_toml(scene));
    const Frame before = frame_of(plain);
    const Frame frame = frame_of(scene);
    REQUIRE(frame.exponent == before.exponent);
    double furthest = 0;
    for (const double column : {-0.5, 7.0, static_cast<double>(frame.width) - 0.5}) {
      const double u = frame.u(column);
      const double v = frame.v(-0.5);
      const Complex along = Complex(before.x(u, v), before.y(u, v)) / turn(stretch.angle);
      const Complex expected =
          Complex(along.real() * stretch.factor, along.imag() / stretch.factor) *
          turn(stretch.angle + scene.view.rotate);
      CHECK(std::abs(Complex(frame.x(u, v), frame.y(u, v)) - expected) <
            1e-13 * frame.narrowing * std::abs(along));
      furthest = std::max(furthest, std::abs(expected));
    }
    CHECK(frame.radius().in_units(frame.exponent) == Approx(furthest));
    CHECK(frame.pixel() == Approx(before.pixel()).epsilon(1e-15));
    CHECK((frame.span() / before.span()).to_double() == Approx(1).epsilon(1e-15));
    CHECK((frame.zoom() / before.zoom()).to_double() == Approx(1).epsilon(1e-15));
    CHECK(scene_from_toml(to_toml(scene)) == scene);
  }
}

TEST_CASE("a version 3 scene file opens, and is what we write for a stretch or a newer name") {
  const Scene scene =
      scene_with("formula=celtic formula=buffalo zoom=1e9 rotate=5 stretch=12.5,-30");
  CHECK(load_scene(fixture("scene-v3.toml")) == scene);
  CHECK(to_toml(scene) == read_file(fixture("scene-v3.toml")));
  CHECK_THAT(command_line("render", scene), ContainsSubstring(" --stretch 12.5,-30"));
  for (const char* settings : {"stretch=2", "stretch=auto", "formula=phoenix"}) {
    CHECK_THAT(to_toml(scene_with(settings)), ContainsSubstring("version = 3"));
  }
  CHECK(scene_from_toml("[view]\nstretch = [2, 30]") == scene_with("stretch=2,30"));
  CHECK(to_toml(scene_with("stretch=none", scene_with("stretch=2,30"))) == to_toml(Scene()));
}

TEST_CASE("work with another stretch belongs to another job") {
  const Identity job{scene_with("stretch=2,30")};
  CHECK(differences({scene_with("stretch=2.0,30")}, job).empty());
  CHECK(differences({scene_with("stretch=2,31")}, job) == "stretch is 2,31, not 2,30");
  CHECK(differences({Scene()}, job) == "stretch is not set, not 2,30");
}

}  // namespace esc::test
