// Settings, framing, scene files and presets.
#include <random>

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "image/png.hpp"
#include "import/load_scene.hpp"
#include "scene/frame.hpp"
#include "scene/presets.hpp"
#include "scene/scene_toml.hpp"
#include "scene/settings.hpp"
#include "scene/values.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

/// The point of a pixel, as "RE IM" to nine places.
std::string point_at(const Scene& scene, double column, double row) {
  const Frame frame = frame_of(scene);
  const double u = frame.u(column);
  const double v = frame.v(row);
  return fmt::format("{:.9g} {:.9g}",
                     parse_double(frame.center.re) + frame.x(u, v) * pow2(frame.exponent),
                     parse_double(frame.center.im) + frame.y(u, v) * pow2(frame.exponent));
}

Scene everything() {
  return scene_with(
      "formula=mandelbrot formula=i*z^2+c power=3 julia=-0.4,0.6 start=c/2 max-iter=5e9 "
      "bailout=inf center=-0.74364388703715870475219150611477,0.13182590420531197049313205638514 "
      "span=2.5e-1000 rotate=12.5 flip=true size=640x480 dpi=300 aa=adaptive depth=16 dither=true "
      "field=distance coloring=bands palette=#102030@0.1,#ffcc00@0.75 blend=sine seed=7 "
      "transfer=cbrt palette-density=0.25 palette-offset=0.5 inside=#010203 steps=4 lighting=0.5 "
      "light-angle=45 precision=deep shortcuts=false");
}

}  // namespace

TEST_CASE("complex numbers are read as people write them") {
  for (const auto& [text, meaning] : Cases{{"-0.75+0.1i", "-0.75,0.1"},
                                           {"-.75,.1", "-0.75,0.1"},
                                           {"(1e-3, -2E+5)", "1e-3,-2E+5"},
                                           {"1e-3-2e-4i", "1e-3,-2e-4"},
                                           {"-i", "0,-1"},
                                           {"\u22120.5 0.25", "-0.5,0.25"},
                                           {"2", "2,0"}}) {
    CHECK(format_complex(parse_complex(text)) == meaning);
  }
  for (const char* text : {"nan,0", "0,inf", "0,75,0,1", "1,", "1+", "0x10", "1e99999999,0"}) {
    CAPTURE(text);
    CHECK_THROWS_AS(parse_complex(text), InputError);
  }
}

TEST_CASE("sizes come by pixels, name, paper and density") {
  for (const auto& [settings, meaning] : Cases{{"size=4K", "3840x2160@0"},
                                               {"size=A0@300dpi", "9933x14043@300"},
                                               {"size=a4-landscape dpi=150", "1754x1240@150"},
                                               {"size=24x36in@300dpi", "7200x10800@300"},
                                               {"size=50x70cm", "5906x8268@300"},
                                               {"bounds=-2,1,-1,1 size=600", "600x400@0"},
                                               {"bounds=-2,1,-1,1 density=100", "300x200@0"}}) {
    const Image image = scene_with(settings).image;
    CHECK(fmt::format("{}x{}@{:g}", image.width, image.height, image.dpi) == meaning);
  }
}

TEST_CASE("bad settings are refused with the cause") {
  for (const auto& entry : Cases{{"size=0x10", "size: '0' is not a whole number"},
                                 {"size=9999999x10", "1048576"},
                                 {"size=800", "needs --bounds"},
                                 {"span=0", "span: it must be positive"},
                                 {"span=1,5", "comma"},
                                 {"span=1 zoom=2", "contradicts --span"},
                                 {"bounds=1,0,0,1", "XMIN,XMAX"},
                                 {"center=nan,0", "not a finite number"},
                                 {"max-iter=-1", "max-iter"},
                                 {"max-iter=1.000", "ambiguous"},
                                 {"bailout=0", "positive"},
                                 {"aa=17", "1 to 16"},
                                 {"coloring=smoth", "did you mean 'smooth'"},
                                 {"palette=embr", "did you mean 'ember'"},
                                 {"formula=sin(z power=2", "^"},
                                 {"formula=z*z+c power=3", "write z^3"},
                                 {"size=A4@300dpi dpi=72", "contradicts"},
                                 {"centre=0,0", "did you mean 'center'"}}) {
    CHECK_THAT(refusal([&] { scene_with(entry.first); }), ContainsSubstring(entry.second));
  }
}

TEST_CASE("pixels lie where the conventions say") {
  const Scene scene = scene_with("center=1,2 span=4 size=4x2");
  CHECK(point_at(scene, 0, 0) == "-0.5 2.5");
  CHECK(point_at(scene, 3, 1) == "2.5 1.5");
  CHECK(point_at(scene_with("flip=true", scene), 0, 0) == "-0.5 1.5");
  CHECK(point_at(scene_with("rotate=90", scene), 0, 0) == "0.5 0.5");
  CHECK(point_at(scene_with("zoom=2", scene), 0, 0) == "-0.5 2.5");
  CHECK(point_at(scene_with("bounds=0,8,0,1", scene), -0.5, -0.5) == "0 1");
  // Another resolution keeps the corner.
  CHECK(point_at(scene_with("size=400x200", scene), -0.5, -0.5) == point_at(scene, -0.5, -0.5));
  CHECK(point_at(scene_with("size=4k"), -0.5, -0.5) == point_at(Scene(), -0.5, -0.5));
}

TEST_CASE("a version 1 scene file opens, and is what we write") {
  CHECK(load_scene(fixture("scene-v1.toml")) == everything());
  CHECK(to_toml(everything()) == read_file(fixture("scene-v1.toml")));
  CHECK(scene_from_toml(as_windows_text(to_toml(everything()))) == everything());
}

TEST_CASE("a version 1 PNG gives its scene") {
  CHECK(load_scene(fixture("scene-v1.png")) ==
        scene_with("julia=-0.8,0.156 span=3.2 size=16x12 max-iter=50 palette=glacier"));
}

TEST_CASE("every digit outlives a scene file, a PNG and the flags") {
  std::mt19937_64 random(2);
  std::vector<Scene> scenes{Scene(), everything()};
  for (const Preset& preset : presets()) scenes.push_back(scene_of(preset));
  for (int k = 0; k < 20; ++k) {
    std::string digits;
    for (auto n = random() % 2000 + 1; n > 0; --n) digits += std::to_string(random() % 10);
    const double real = std::ldexp(static_cast<double>(random() >> 11), -50);
    scenes.push_back(
        scene_with(fmt::format("center=-1.{0},0.{0} zoom=1.{0}e{1} rotate={2} power={2}", digits,
                               random() % 20000, real)));
  }
  for (const Scene& scene : scenes) {
    CAPTURE(to_toml(scene));
    CHECK(scene_from_toml(to_toml(scene)) == scene);
    const std::array<std::byte, 3> pixel{};
    const auto png = encode_png({.width = 1, .height = 1, .scene = to_toml(scene)}, pixel.data());
    CHECK(scene_from_bytes(png, "a.png", {}) == scene);
    Scene again;
    apply_settings(again, settings_of(scene));
    CHECK(again == scene);
  }
  CHECK(scene_from_toml("[view]\ncenter = [0.12345678901234567890123, -1]").view.center ==
        DecimalComplex{"0.12345678901234567890123", "-1"});
}

TEST_CASE("a mistake in a scene file is named with its line") {
  for (const auto& entry :
       Cases{{"[view]\n\nspam = 2", "line 3: unknown key 'view.spam'; did you mean 'span'"},
             {"[image]\nspan = 2", "belongs under [view]"},
             {"[view]\nspan = -1", "line 2: span"},
             {"[view]\nspan = 1,5", "line 2"},
             {"version = 5\n[new]\nkey = 1", "upgrade"},
             {"[color]\npalette = 'other.map'", "only be given with --palette"},
             {"a" + replace_all(std::string(5000, '.'), ".", ".a") + " = 1", "nested"},
             {"# nothing", "holds no scene"}}) {
    CHECK_THAT(refusal([&] { scene_from_toml(entry.first); }), ContainsSubstring(entry.second));
  }
}

TEST_CASE("a PNG whose scene is damaged or absent is refused") {
  std::string png = read_file(fixture("scene-v1.png"));
  png[png.find("3.2")] = '4';
  CHECK_THAT(refusal([&] { scene_from_bytes(png, "a.png", {}); }), ContainsSubstring("damaged"));
  const std::array<std::byte, 3> pixel{};
  png = encode_png({.width = 1, .height = 1}, pixel.data());
  CHECK_THAT(refusal([&] { scene_from_bytes(png, "a.png", {}); }), ContainsSubstring("no scene"));
}

TEST_CASE("the classic presets have their published views") {
  const Scene classic = load_scene("classic");
  CHECK(point_at(classic, -0.5, -0.5) == "-2.2 1.5");
  CHECK(point_at(classic, 299.5, 299.5) == "0.8 -1.5");
  const Scene vga = load_scene("VGA\u200E");
  CHECK(point_at(vga, -0.5, -0.5) == "-1.75 -0.25");
  CHECK(point_at(vga, 639.5, 479.5) == "-1.5 0.2");
  CHECK_THAT(refusal([] { load_scene("clasic"); }), ContainsSubstring("did you mean 'classic'"));
}

TEST_CASE("the gallery shows every preset") {
  const std::string gallery = read_file(ESCAPADE_SOURCE_DIR "/docs/gallery.md");
  for (const std::string& name : preset_names()) {
    CHECK_THAT(gallery, ContainsSubstring("escapade render " + name + " "));
  }
}

}  // namespace esc::test
