// Other programs' locations, configs and palettes.
#include <zlib.h>

#include <set>

#include "base/byte_order.hpp"
#include "base/text.hpp"
#include "color/palette.hpp"
#include "export/scene_file.hpp"
#include "image/png.hpp"
#include "import/load_scene.hpp"
#include "import/palette_file.hpp"
#include "scene/palettes.hpp"
#include "scene/values.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

/// Checks that Windows' way of saving the text changes nothing.
Scene opened(const std::string& text) {
  Scene scene = scene_from_bytes(text, "file", {});
  CHECK(scene_from_bytes(as_windows_text(text), "file", {}) == scene);
  return scene;
}

void check_refusals(const Cases& cases) {
  for (const auto& entry : cases) {
    CHECK_THAT(refusal([&] { opened(entry.first); }), ContainsSubstring(entry.second));
  }
}

/// A 3x2 PNG with one more chunk, before or after its image data.
std::string png_with(const std::string& type_and_data, bool after) {
  std::string chunk;
  append_u32(chunk, type_and_data.size() - 4);
  chunk += type_and_data;
  append_u32(chunk, crc32_z(0, reinterpret_cast<const Bytef*>(&chunk[4]), type_and_data.size()));
  const std::array<std::byte, 18> pixels{};
  std::string png = encode_png({.width = 3, .height = 2}, pixels.data());
  return png.insert(png.find(after ? "IEND" : "IDAT") - 4, chunk);
}

std::string palette_in(const std::string& text, const std::string& name = "") {
  const TempDir dir;
  write_file(dir / "p.ugr", as_windows_text(text));
  return format_palette(load_palette(dir / "p.ugr" + name));
}

}  // namespace

TEST_CASE("a .kfr is framed, oriented and coloured as its program has it") {
  const Scene scene = opened(
      "Re: -1.25000000000000000000000001\nIm: 0.05\nRe: 9\nreal: 1\nZoom: 1.00e014\n"
      "Iterations: 5000\nFractalType: 1\nPower: 3\nRotate: 1\nRatio: 2\nColorMethod: 1\n"
      "IterDiv: 0.5\nColorOffset: 256\nColors: 1,2,3,40,50,60,\nInteriorColor: 0,0,255,\n");
  CHECK(scene == scene_with("center=-1.25000000000000000000000001,0.05 zoom=1.00e014 flip=true "
                            "max-iter=5000 formula=burning-ship power=3 transfer=sqrt "
                            "palette-density=2 palette-offset=0.25 palette=#030201,#3c3228 "
                            "blend=sine inside=#ff0000 bailout=1e4"));
  CHECK(opened("Zoom: 1E1086\nImagPointsUp: 1\n") ==
        scene_with("center=0,0 zoom=1E1086 bailout=1e4"));
}

TEST_CASE("a .kfr's distance colouring and slopes become steepness and relief") {
  const std::string text =
      "Re: 0\nColors: 1,2,3,\nColorMethod: 7\nIterDiv: 0.5\nSlopes: 1\nSlopeRatio: 30\n"
      "SlopeAngle: 60\n";
  Listener listener;
  const Scene scene = scene_from_bytes(text, "a", listener.control);
  CHECK(listener.warnings.empty());
  CHECK(scene == scene_with("coloring=steepness transfer=log palette-density=2 relief=0.5 "
                            "light-angle=120",
                            scene));
  CHECK(scene_from_bytes(
            scene_file_text(scene_with("max-iter=9", scene), "a.kfr", Isa::automatic, {}), "a", {})
            .color == scene.color);
  // These flags give the colours of release 1.0.0.
  const Color old =
      scene_from_bytes(text, "a", {}, settings_in("coloring=smooth lighting=0")).color;
  CHECK(old == Color{.palette = scene.color.palette, .fit = {}, .inside = {}, .outline_color = {}});
}

TEST_CASE("what a .kfr asks in vain is named: a warning for colour, a refusal for geometry") {
  Listener listener;
  scene_from_bytes("Re: 0\nFlat: 1\nColors: 1,2,3,\nColorMethod: 9\n", "a", listener.control);
  CHECK_THAT(listener.warnings, ContainsSubstring("Flat") && ContainsSubstring("ColorMethod 9"));
  check_refusals({{"Re: 0\nStretchAmount: 17", "line 2: StretchAmount: the factor 131072"},
                  {"Re: 0\nExponentialMap: 1", "line 2: ExponentialMap"},
                  {"Re: 0\nFractalType: 14", "FractalType 14"},
                  {"Re: -0.75,1", "line 1: Re: '-0.75,1' has a comma"},
                  {"re: 1\nIm: 1", "write 'Re'"},
                  {"Zoom: 0", "zoom"},
                  {"Colors: 1,2,", "B,G,R"}});
}

TEST_CASE("an .f3.toml takes its program's defaults") {
  const Scene plain = scene_with("center=0,0 zoom=1 max-iter=1024 bailout=625 size=1024x576");
  CHECK(opened("program = \"fraktaler-3\"\n") == plain);
  CHECK(opened("location.real = \"\"\"\n-1.7\\\n  68\"\"\"\nlocation.zoom = \"2e400\"\n"
               "[image]\nsubframes = 9\n[transform]\nreflect = true\n"
               "[[formula]]\nabs_x = true\nabs_y = true\n") ==
        scene_with("center=-1.768,0 zoom=2e400 aa=3 flip=true formula=burning-ship", plain));
  CHECK(opened("[[formula]]\nopcodes = \"negy store sqr mul add\"\n") ==
        scene_with("formula=tricorn power=3", plain));
  CHECK(opened("[[formula]]\n[[formula]]\nabs_x = true\nabs_y = true\n") ==
        scene_with("formula=mandelbrot formula=burning-ship", plain));
  check_refusals({{"transform.stretch_amount = 5000", "stretch_amount"},
                  {"transform.exponential_map = true", "exponential_map"},
                  {"location.rael = \"1\"", "did you mean 'location.real'"},
                  {"[[formula]]\nopcodes = \"rot{x} sqr add\"", "rot{x}"}});
}

TEST_CASE("a location is found in a PNG's comment, before or after the image") {
  const std::string chunk = std::string("tEXtComment") + '\0';
  for (const bool after : {false, true}) {
    for (const std::string text : {"Re: -1.5\r\nZoom: 1e30\r\n", "location.real = \"-1.5\"\n"}) {
      CHECK(scene_from_bytes(png_with(chunk + text, after), "a.png", {}) ==
            scene_with("size=3x2", opened(text)));
    }
  }
}

TEST_CASE("the line-by-line config") {
  const std::string text = read_file(fixture("lines.config"));
  const Scene scene = opened(text);
  CHECK(scene == scene_with("size=80x60 center=-0.7,0.1 span=3 start=c bailout=2 max-iter=200 "
                            "coloring=bands palette=#ffff00,#00ff00,#0000ff,#ff0000 steps=16"));
  const auto colors = band_colors(scene.color.palette, scene.color.steps);
  REQUIRE(colors.size() == 48);
  CHECK(format_color(colors[0]) == "#ffff00");
  CHECK(format_color(colors[20]) == "#00bf40");

  const std::string start = "8\n6\n0\n0\n3\n";
  CHECK(format_palette(opened(start + "2\n9\n*\n4").color.palette) == "#ffffff");
  CHECK(format_palette(opened(start + "3\n9\n#123456\n*\n4").color.palette) == "#123456");
  check_refusals({{start, "ends before the fractal number"},
                  {start + "5\n9\n*", "line 6"},
                  {start + "1\n9\n#12345G #000000\n*\n2", "line 8: '#12345G'"},
                  {start + "1\n9\n#123456 #000000\n16", "'*' must end"},
                  {"8\n6\n-0.7,0\n", "comma"},
                  {"8 6\n", "one a line"}});
}

TEST_CASE("palette files") {
  CHECK(palette_in("255 0 0 red, 1st\n\n  0   0  16\n") == "#ff0000,#000010");
  CHECK(palette_in("GIMP Palette\nName: 2\nColumns: 4\n#\n1 2 3\tUntitled\n") == "#010203");
  CHECK(palette_in("GIMP Gradient\nName: a\n1\n0 0.25 1 0 0 0 1 1 0 1 1 0 0\n") ==
        "#000000@0,#800080@0.25,#ff00ff@1");
  const std::string two =
      "one {\ngradient:\n title=\"one\" index=0 color=255\n index=-100 color=65280\n}\n"
      "Two {\ngradient:\n index=100 color=16711680\nopacity:\n index=0 opacity=255\n}\n";
  CHECK(palette_in(two) == "#ff0000@0,#00ff00@0.75");
  CHECK(palette_in(two, ":two") == "#0000ff@0.25");
  CHECK_THAT(refusal([&] { palette_in(two, ":six"); }), ContainsSubstring("'one', 'Two'"));
  CHECK_THAT(refusal([] { palette_in("0 0 0\n1 2 65535"); }), ContainsSubstring("line 2"));
  CHECK_THAT(refusal([] { palette_in("GIMP Gradient\n2\n"); }), ContainsSubstring("2 segments"));
}

TEST_CASE("gradients are blended in OKLab, and have no seam") {
  const auto grey = gradient_table(scene_with("palette=#000,#fff").color.palette, 4);
  CHECK(grey[1].g ==
        Approx(0.125).margin(1e-4));  // half of the lightness is an eighth of the light
  for (const std::string& name : palette_names()) {
    CAPTURE(name);
    const auto table = gradient_table(Palette{name, {}}, 1024);
    LinearRgb last = table.back();
    float leap = 0;
    for (const LinearRgb& color : table) {
      leap = std::max({leap, std::abs(color.r - last.r), std::abs(color.g - last.g),
                       std::abs(color.b - last.b)});
      last = color;
    }
    CHECK(leap < 0.05);
  }
}

TEST_CASE("a random palette repeats by its seed, over a dark ground") {
  std::set<std::string> seen;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const auto stops = stops_of({"random", {}, Blend::oklab, seed});
    CHECK(stops == stops_of({"random", {}, Blend::oklab, seed}));
    CHECK(stops[1].color.r + stops[1].color.g + stops[1].color.b < 60);
    seen.insert(format_palette({"", stops}));
  }
  CHECK(seen.size() == 20);
}

}  // namespace esc::test
