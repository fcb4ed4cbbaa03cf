// Files as they arrive: wrapped by mail, saved in another locale, or with keys that we don't draw.
#include <cmath>

#include "base/text.hpp"
#include "import/load_scene.hpp"
#include "import/palette_file.hpp"
#include "scene/palettes.hpp"
#include "scene/values.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Files = std::vector<std::pair<std::string, std::string>>;

std::string input(const std::string& name) { return read_file(fixture("inputs/" + name)); }

Scene location(const std::string& text) { return scene_from_bytes(text, "file", {}); }

std::string warnings_for(const std::string& text) {
  Listener listener;
  scene_from_bytes(text, "file", listener.control);
  return listener.warnings;
}

std::string cause_for(const std::string& text) {
  return refusal([&] { location(text); });
}

/// As the command line opens a file under flags.
Scene under_flags(const std::string& text, const Settings& flags) {
  Scene scene = scene_from_bytes(text, "file", {}, flags);
  apply_settings(scene, flags);
  return scene;
}

}  // namespace

TEST_CASE("wrapped digits are joined in every location format") {
  const std::string re = "-0.7436438870\n37158704752";
  const std::string im = "0.1318259042\n05311970493";
  for (const std::string& text :
       {input("wrapped.kfr"), fmt::format("Re:\n{}\nIm: {}\nZoom: 1", re, im),
        fmt::format("location.real = \"{}\"\nlocation.imag = \"\"\"\n{}\"\"\"", re, im),
        fmt::format("real = \"{}\"\nimag = {}\n", re, im),
        fmt::format("[location]\nreal = {}\nimag = {}\ndepth = 9", re, im),
        fmt::format("[view]\ncenter = \"{},{}\"", re, im),
        fmt::format("8\n6\n{}\n{}\n3\n1\n100000\n#000000\n*", re, im)}) {
    CAPTURE(text);
    CHECK(location(text).view.center ==
          DecimalComplex{"-0.743643887037158704752", "0.131825904205311970493"});
  }
  CHECK(format_palette(location("Colors: 1,2,3,25\n5,0,0,").color.palette) == "#030201,#0000ff");
  CHECK(location("[view]\ncenter = '''\n-1\n0.25'''").view.center == DecimalComplex{"-1", "0.25"});
  CHECK_THAT(cause_for("Re: -1\n0.25"), ContainsSubstring("line break"));
  CHECK_THAT(cause_for("Zoom: 1e15\n2000"), ContainsSubstring("line break"));
  CHECK_THAT(cause_for("8\n6\n-0.74\n3\n0\n3\n1\n200\n*"), ContainsSubstring("line 4"));
  CHECK_THAT(cause_for("real = \"0.1\n2\"\nimag = ?"), ContainsSubstring("line 3"));
}

TEST_CASE("a file may still be between the fences of a forum's post") {
  CHECK(location("```toml\n" + input("hybrid.f3.toml") + "```\n") ==
        location(input("hybrid.f3.toml")));
  CHECK_THAT(cause_for("\n```\nRe: x\n```"), ContainsSubstring("line 3"));
}

TEST_CASE("a decimal comma is read where a line holds one value") {
  const std::string config = input("decimal-comma.config");
  CHECK(location(config) == location(replace_all(config, "-0,7", "-0.7")));
  CHECK(location("Re: -0,75\nIm: 1,250").view.center == DecimalComplex{"-0.75", "1.250"});
  CHECK_THAT(cause_for("Re: -0.75\nZoom: 1,250"), ContainsSubstring("ambiguous"));
}

TEST_CASE("what follows a number in a config is a comment only if it is no part of the number") {
  const auto config = [](const std::string& span) {
    return "8\n6\n0\n0\n" + span + "\n1\n1 000\n*";
  };
  CHECK(location(config("3 x 10^-5 # span")).view.span == "3e-5");
  CHECK(location(config("3 units wide, or 4")).view.span == "3");
  CHECK(location(config("3")).fractal.max_iter == 1000);
  CHECK_THAT(cause_for(config("3 x 10^-5 wide")), ContainsSubstring("not one number"));
  CHECK_THAT(cause_for(config("3 -2")), ContainsSubstring("not one number"));
}

TEST_CASE("a .kfr has its program's escape radius and cubic Mandelbar") {
  for (const auto& [keys, radius] : std::vector<std::pair<std::string, double>>{
           {"", 10000},
           {"BailoutRadiusPreset: 0\nSmoothMethod: 1", 10000},
           {"BailoutRadiusPreset: 1", 2},
           {"BailoutRadiusPreset: 2\nPower: 3", std::sqrt(2)},
           {"BailoutRadiusPreset: 3\nBailoutRadiusCustom: 7", 7},
           {"SmoothMethod: 1\nPower: 3", 2},
           {"SmoothMethod: 2\nPower: 5", std::pow(2, 0.25)}}) {
    CAPTURE(keys);
    CHECK(location("Re: 0\n" + keys).fractal.bailout.value() == Approx(radius));
  }
  CHECK(location(input("cubic-mandelbar.kfr")).fractal ==
        scene_with("formula=-conj(z)^3+c start=0 max-iter=200 bailout=1e4").fractal);
  CHECK(location("FractalType: 4\nPower: 5").fractal ==
        scene_with("formula=tricorn power=5 bailout=1e4").fractal);
}

TEST_CASE("a key that may change the picture is named if it is not honoured") {
  for (const auto& [text, key] :
       Files{{input("no-zoom.kfr"), "Magnification"},
             {input("old-rotate.kfr"), "Rotate is"},
             {input("old-rotate.kfr"), "Ratio is"},
             {"Re: 0\nZoom = 1e5", "'Zoom = 1e5' (line 2)"},
             {"Re: 0\nRe: 1", "'Re' on line 2"},
             {"Re: 0\nSmoothingMethod: 1", "SmoothingMethod"},
             {"Re: 0\nIterDiv: 4", "IterDiv"},
             {"location.zoom = 1\nimage.subsampling = 2", "image.subsampling"},
             {"location.zoom = 1\nimage.supersampling = 2", "image.supersampling"},
             {"transform.rotation = 5", "transform.rotation"},
             {"[[formula]]\nabsx = true", "formula.0.absx"},
             {input("deepdrill.ini") + "[lighting]\nenable = yes", "lighting.enable"},
             {input("rust-fractal.toml") + "palette = [1, 2, 3]", "palette"}}) {
    CHECK_THAT(warnings_for(text), ContainsSubstring(key));
  }
  for (const std::string& text :
       {input("hybrid.kfr") + "Rotate: 0.000000\nRatio: 360.000000\nSlopePower: 50\n# a note",
        input("hybrid.f3.toml") + "[[formula]]\n[opencl]\ndevice = 1", input("deepdrill.ini"),
        input("rust-fractal.toml") + "glitch_tolerance = 1e-6"}) {
    CHECK(warnings_for(text).empty());
  }
}

TEST_CASE("a mul with no store multiplies by z as its line began") {
  CHECK(location(input("no-store.f3.toml")) == location("[[formula]]\npower = 3"));
  CHECK(location("[[formula]]\nopcodes = 'sqr mul sqr mul add'").fractal.power == 7);
  // This is fold(z)^2 * z, not a power of fold(z).
  CHECK(location("[[formula]]\nopcodes = 'absx absy sqr mul add'").fractal.formulas ==
        words("fold(z)^2*z+c"));
}

TEST_CASE("DeepDrill's and rust-fractal's locations open") {
  const Scene place = scene_with("center=-0.7436,0.1318 zoom=2e3 max-iter=2000 flip=true");
  CHECK(location(input("deepdrill.ini")) == place);
  CHECK(location(as_windows_text(input("deepdrill.ini") +
                                 "escape = 1e9 # radius\n[Image]\nwidth = 80\nheight = 60\n")) ==
        scene_with("bailout=1e9 size=80x60", place));
  CHECK(scene_from_bytes("[location]\nzoom = 2e3", "a.ini", {}) ==
        scene_with("center=0,0 max-iter=800", place));
  CHECK(location(input("rust-fractal.toml")) == scene_with("zoom=2E3", place));
  CHECK(location(input("rust-fractal.toml") +
                 "rotate = 30\nfractal_type = 'BurningShip'\nfractal_power = 3") ==
        scene_with("zoom=2E3 rotate=30 formula=burning-ship power=3", place));
}

TEST_CASE("a flag wins over the part of a file that it replaces") {
  for (const std::string text :
       {"FractalType: 14", "UseHybridFormula: 1\nHybridFormula: 1/1|a",
        "[[formula]]\nopcodes = 'sin sqr add'", "real = 0\nfractal_type = 'celtic'"}) {
    CHECK_THAT(cause_for(text), ContainsSubstring("--formula"));
    const Fractal fractal = under_flags(text, {{"formula", "i*z^2+c"}}).fractal;
    CHECK(fractal.formulas == words("i*z^2+c"));
    CHECK(fractal.start == "0");
  }
  CHECK(under_flags("FractalType: 14\nPower: 3", {{"formula", "tricorn"}}).fractal.power == 3);
  for (const auto& [text, flag] : std::vector<std::pair<std::string, Settings::value_type>>{
           {"Re: 0\nSeedR: half", {"start", "0.5"}},
           {"Re: 0\nImageWidth: 9999999", {"size", "8x6"}},
           {"Iterations: 1e30", {"max-iter", "9"}},
           {"Zoom: 0", {"span", "2"}},
           {"Colors: 1,2", {"palette", "gold"}},
           {"[color]\npalette = 'a.map'", {"palette", "gold"}}}) {
    CAPTURE(text);
    CHECK(cause_for(text) != "accepted");
    CHECK_NOTHROW(under_flags(text, {flag}));
    CHECK_THROWS_AS(under_flags(text, {{"formula", "tricorn"}}), InputError);
  }
}

TEST_CASE("files of programs that we can't import are called by their names") {
  for (const auto& [text, kind] : Files{
           {"1st { ; mine\n reset=2004 type=mandel\n center-mag=-0.7/0.1/20\n }", "Fractint .par"},
           {";Position file\n(initstate)\n(view -0.7 0.1 0.1 0.1)", "XaoS"},
           {"gnofract4d parameter file\nversion=4.0\n[function]\n", "Gnofract4D"},
           {"a {\nfractal:\n title=\"a\"\nmapping:\n magn=2\nformula:\n}", "Ultra Fractal"}}) {
    CHECK_THAT(cause_for(text), ContainsSubstring(kind) && ContainsSubstring("--center"));
  }
  CHECK_THAT(refusal([] { load_scene(fixture("inputs/three.gpl")); }),
             ContainsSubstring("--palette"));
}

TEST_CASE("untidy palettes open, and what is left out of them is named") {
  Listener listener;
  const auto palette = [&](const std::string& text) {
    return palette_from_text(text, "file", "", listener.control);
  };
  const auto over = palette(input("over-range.map")).stops;
  REQUIRE(over.size() == 256);
  CHECK(format_color(over.back().color) == "#ff7f00");
  const Palette kfp = scene_with("palette=" + fixture("inputs/palette.kfp")).color.palette;
  CHECK(kfp == scene_with("palette=#000a28,#1ea0dc,#ffffff,#fa7800 blend=sine").color.palette);
  CHECK(palette(input("palette.kfp") + "StretchAmount: 2\nFractalType: 9") == kfp);
  CHECK(listener.warnings.empty());

  const auto noted = palette(input("trailing-text.map")).stops;
  REQUIRE(noted.size() == 256);
  CHECK(format_color(noted.back().color) == "#ffff00");
  CHECK(format_palette(palette("My colours\n300 0 0")) == "#ff0000");
  CHECK(format_palette(palette(input("rotated.ugr"))) == "#ff0000@0.1,#0000ff@0.6");
  CHECK(palette(input("hybrid.kfr")).stops.size() == 2);
  for (const char* named : {"line 258: 'A blue", "'My colours'", "line 2: levels over 255",
                            "rotation=40", "smooth=yes", "IterDiv"}) {
    CHECK_THAT(listener.warnings, ContainsSubstring(named));
  }
  for (const auto& entry : Files{{"0 0 0\nred\n1 1 1", "line 2"},
                                 {"0 0 0\n1 1", "line 2"},
                                 {"0 0 0\n1 l 1", "line 2"},
                                 {"Re: 0", "no Colors"}}) {
    CHECK_THAT(refusal([&] { palette(entry.first); }), ContainsSubstring(entry.second));
  }
}

}  // namespace esc::test
