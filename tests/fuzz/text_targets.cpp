// What users type or save as text.
#include <algorithm>
#include <array>

#include "atlas/constant_list.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"
#include "formula/notation.hpp"
#include "formula/parser.hpp"
#include "fuzz/targets.hpp"
#include "import/load_scene.hpp"
#include "import/palette_file.hpp"
#include "scene/palettes.hpp"
#include "scene/scene_toml.hpp"
#include "scene/size.hpp"
#include "scene/values.hpp"

namespace esc::fuzz {
namespace {

template <class Parse, class Print>
bool reads_back(std::string_view input, const Parse& parse, const Print& print) {
  const auto value = if_accepted([&] { return parse(input); });
  if (value) expect(parse(print(*value)) == *value, "a value reads back as it was printed");
  return value.has_value();
}

bool survives_saving(const Scene& scene) { return scene_from_toml(to_toml(scene)) == scene; }

/// Sets one key, as a flag does.
bool run_setting(std::string_view key, std::string_view input) {
  Scene scene;
  const bool accepted = if_accepted([&] {
                          apply_settings(scene, {{std::string(key), std::string(input)}});
                          return true;
                        }).has_value();
  if (accepted) expect(survives_saving(scene), "a flag's value survives a scene file");
  return accepted;
}

bool run_values(std::string_view input) {
  const std::string plain = plain_text(input);
  expect(plain_text(plain) == plain, "plain text is left as it is");
  const auto integer = [](std::string_view text) {
    return parse_integer(text, -1, kMaxIterations);
  };
  const auto sides = [](std::string_view text) {
    const Size size = parse_size(text, 300);
    return std::pair(size.width, size.height == 0 ? size.width : size.height);
  };
  const std::array accepted{
      reads_back(input, parse_decimal, [](const std::string& text) { return text; }),
      reads_back(input, parse_real, format_real),
      reads_back(input, parse_complex, format_complex),
      reads_back(input, parse_color, format_color),
      reads_back(input, integer, [](std::int64_t value) { return std::to_string(value); }),
      reads_back(input, sides,
                 [](auto size) { return fmt::format("{}x{}", size.first, size.second); }),
      run_setting("bounds", input),
      run_setting("palette", input),
      run_setting("param", "k=" + std::string(input)),
      run_setting(setting_list()[input.size() % setting_list().size()].key, input)};
  return std::ranges::count(accepted, true) > 0;
}

bool run_formula(std::string_view input) {
  if (!run_setting("formula", input)) return false;
  run_setting("start", input);
  const std::string plain = plain_formula(input);
  expect(plain_formula(plain) == plain, "a plain formula is left as it is");
  return true;
}

bool run_scene(std::string_view input) {
  const auto scene = if_accepted([&] { return scene_from_bytes(input, "file", {}); });
  if (scene) expect(survives_saving(*scene), "what was read survives a scene file");
  const auto overridden = if_accepted([&] {
    return scene_from_bytes(input, "file", {}, {{"formula", "z"}, {"center", "0"}, {"size", "4k"}});
  });
  if (scene) expect(overridden == scene, "flags change nothing in a file that can be read whole");
  if (overridden) validate(*overridden);
  return scene.has_value();
}

bool run_palette(std::string_view input) {
  Scene scene;
  const auto palette =
      if_accepted([&] { return palette_from_text(decode_text(input, "file"), "file", "", {}); });
  if (!palette || palette->stops.size() > kMaxStops) return false;
  scene.color.palette = *palette;
  expect(survives_saving(scene), "a palette survives a scene file");
  return true;
}

bool run_atlas(std::string_view input) {
  const auto constants =
      if_accepted([&] { return constants_from_text(decode_text(input, "file"), "file"); });
  if (!constants) return false;
  std::string table = "re,im\n";
  for (const DecimalComplex& constant : *constants) table += format_complex(constant) + "\n";
  expect(constants_from_text(table, "file") == *constants, "constants read back from a table");
  return true;
}

}  // namespace

std::vector<std::string> fixtures(std::string_view names) {
  std::vector<std::string> files;
  for (const std::string_view name : words_of(names)) {
    files.push_back(
        read_file_start(ESCAPADE_SOURCE_DIR "/tests/fixtures/" + std::string(name), kMaxTextBytes));
  }
  return files;
}

Target values_target() {
  return {"values", run_values, [] {
            return std::vector<std::string>{"-0.75,0.1",
                                            "c = \u22120.8 + 0.156i",
                                            "Re = -0.75 Im = 0.1",
                                            "[-0.743\u2009643, 1]",
                                            "-1 0.25i",
                                            "1.5 x 10^(-20)",
                                            "2\u00D710\u00B2\u2070",
                                            "1,000,000",
                                            "2^20",
                                            "0.1234567890\n123e5",
                                            "A4 landscape @ 150dpi",
                                            "24\"x36\"",
                                            "1920 x 1080 px",
                                            "#ff8800@0.25,#fff@1",
                                            "[-2, 1] x [-1, 1]"};
          }};
}

Target formula_target() {
  return {"formula", run_formula, [] {
            return std::vector<std::string>{
                "burning-ship",
                "z^3 - 0.5z + c",
                "f(z) = ln(z)**2 / 1e-3i",
                "z_{n+1} = z_n^{2} + c - 0.5 z_{n-1}",
                "z\u2099\u208A\u2081 = z\u2099\u00B2 \u2212 \u03C0\u00B7c",
                "fold(conj(z))^-2.5 + sinh(zprev) n + abs(re(c))"};
          }};
}

Target scene_target() {
  return {
      "scene", run_scene, [] {
        return fixtures(
            "scene-v1.toml lines.config inputs/decimal-comma.config inputs/cubic-mandelbar.kfr "
            "inputs/hybrid.kfr inputs/wrapped.kfr inputs/old-rotate.kfr inputs/palette.kfp "
            "inputs/hybrid.f3.toml inputs/no-store.f3.toml inputs/deepdrill.ini "
            "inputs/rust-fractal.toml scene-v3.toml inputs/stretched.kfr inputs/stretched.f3.toml "
            "scene-v4.toml");
      }};
}

Target palette_target() {
  return {"palette", run_palette, [] {
            return fixtures(
                "inputs/over-range.map inputs/trailing-text.map inputs/three.gpl "
                "inputs/two-segments.ggr inputs/rotated.ugr inputs/palette.kfp");
          }};
}

Target atlas_target() {
  return {"atlas", run_atlas,
          [] { return fixtures("inputs/id-column.csv inputs/named.csv inputs/constants.txt"); }};
}

}  // namespace esc::fuzz
