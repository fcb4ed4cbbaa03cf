// Fraktaler 3's .f3.toml, which leaves out every value that is at its default.
#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"
#include "import/fraktaler3_opcodes.hpp"
#include "import/location.hpp"
#include "import/location_file.hpp"
#include "import/readers.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

/// A misspelt coordinate would show the wrong place.
void check_location_keys(const std::vector<TomlEntry>& entries, const std::string& file) {
  const std::vector<std::string> location{"location.real", "location.imag", "location.zoom"};
  for (const TomlEntry& entry : entries) {
    if (lower(entry.path).starts_with("location.") && entry.path != "location.period" &&
        std::count(location.begin(), location.end(), entry.path) == 0) {
      refuse("{}, line {}: unknown key {}{}", file, entry.line, excerpt(entry.path),
             suggestion(entry.path, location));
    }
  }
}

bool has_table(const std::vector<TomlEntry>& entries, const std::string& table) {
  const std::string prefix = table + ".";
  return std::any_of(entries.begin(), entries.end(), [&](const TomlEntry& entry) {
    return entry.path == table || entry.path.starts_with(prefix);
  });
}

std::vector<HybridTerm> f3_steps(LocationFile& file, const std::vector<TomlEntry>& entries) {
  std::vector<HybridTerm> steps;
  for (int index = 0; steps.size() <= 64; ++index) {
    const std::string table = fmt::format("formula.{}", index);
    if (!has_table(entries, table)) break;
    const auto flag = [&](const char* key) { return file.get(table + key, false, parse_switch); };
    const FoldedPower step{{flag(".abs_x"), flag(".abs_y"), flag(".neg_x"), flag(".neg_y")},
                           file.integer(table + ".power", 2, 1, 1024)};
    auto more = file.get(table + ".opcodes", std::vector<HybridTerm>(), parse_opcodes);
    if (more.empty()) more = {step.of()};
    steps.insert(steps.end(), more.begin(), more.end());
    // A table with nothing in it is the usual formula, not an unknown key.
    file.get(table, 0, [](std::string_view /*text*/) { return 0; });
  }
  return steps;
}

void read_f3_view(LocationFile& file) {
  for (const char* key : {"transform.exponential_map", "transform.vertical_flip"}) {
    file.get(key, 0, [](std::string_view text) {
      if (!parse_switch(text)) return 0;
      refuse("Escapade can't draw this transform; set it to false to do without");
    });
  }
  file.read_place("location.real", "location.imag", "location.zoom");
  file.scene().view.flip = file.get("transform.reflect", false, parse_switch);
  file.read_part("rotate", [&](Scene& scene) {
    // It turns the view first and then mirrors the plane, which reverses the angle.
    const double angle = file.real("transform.rotate", 0);
    scene.view.rotate = scene.view.flip && angle != 0 ? -angle : angle;
  });
  file.read_stretch("transform.stretch_amount", 100,
                    [&] { return file.real("transform.stretch_angle", 0); });
}

void read_f3_image(LocationFile& file) {
  file.scene().image.width = 1024;
  file.scene().image.height = 576;
  file.read_size("image.width", "image.height");
  // Each subframe is one more sample of every pixel; 0 means that it never stops adding them.
  const double subframes = std::clamp(file.real("image.subframes", 1), 1.0, 256.0);
  file.scene().image.aa = static_cast<int>(std::lround(std::sqrt(subframes)));
  for (const char* key : {"image.subsampling", "image.supersampling"}) {
    file.warn_if_set({key, 1, "this scaling; --size and --aa set the number of samples"});
  }
}

}  // namespace

bool is_fraktaler3(const std::vector<TomlEntry>& entries) {
  if (const TomlEntry* program = find_entry(entries, "program")) {
    return join(program->values, "") == "fraktaler-3";
  }
  constexpr std::array kTables{"location.", "bailout.", "transform.", "formula.0"};
  return std::any_of(entries.begin(), entries.end(), [&](const TomlEntry& entry) {
    return std::any_of(kTables.begin(), kTables.end(),
                       [&](const char* table) { return entry.path.starts_with(table); });
  });
}

Scene read_fraktaler3(const std::vector<TomlEntry>& entries, const SceneSource& source) {
  check_location_keys(entries, source.name);
  LocationFile file(entries, source);
  read_f3_view(file);
  read_f3_image(file);
  file.scene().fractal.max_iter = 1024;
  file.read_limit("bailout.iterations");
  file.read_part("bailout", [&](Scene& scene) {
    scene.fractal.bailout = file.real("bailout.escape_radius", 625);
  });
  file.read_formulas([&](Fractal& fractal) {
    const std::vector<HybridTerm> steps = f3_steps(file, entries);
    if (!steps.empty()) return set_formulas(fractal, steps);
    if (std::ranges::any_of(
            entries, [](const TomlEntry& entry) { return entry.path.starts_with("formula."); })) {
      refuse("{}: write [[formula]], with double brackets", source.name);
    }
  });
  if (has_table(entries, "colour") || has_table(entries, "postprocessing")) {
    file.warn("its colour shader and postprocessing are ignored; use --palette");
  }
  const std::string harmless =
      "program version location location.period reference* bailout bailout.maximum_* "
      "bailout.inscape_radius algorithm* image image.dpi transform transform.stretch_angle render* "
      "newton* opencl* colour colour.* postprocessing postprocessing.*";
  return file.finish(harmless + (source.overrides_any("formula") ? " formula.*" : ""));
}

}  // namespace esc
