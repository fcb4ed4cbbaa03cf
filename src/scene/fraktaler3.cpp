// Fraktaler 3's .f3.toml, which leaves out every value that is at its default.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "scene/location.hpp"
#include "scene/readers.hpp"
#include "scene/setting_error.hpp"
#include "scene/settings.hpp"
#include "scene/size.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

/// Reads those programs that are a FoldedPower, such as "absx absy sqr add" or "store sqr mul add".
std::vector<FoldedPower> parse_opcodes(std::string_view text) {
  std::vector<FoldedPower> steps;
  const FoldedPower identity{.power = 1};
  FoldedPower step = identity;
  std::int64_t stored = 0;
  const auto words = words_of(text, " \t\n");
  for (const std::string_view word : words) {
    const bool untouched = step.power == 1 && stored == 0;
    if (untouched && word == "absx") {
      step.abs_x = true;
      step.neg_x = false;
    } else if (untouched && word == "absy") {
      step.abs_y = true;
      step.neg_y = false;
    } else if (untouched && word == "negx") {
      step.neg_x = !step.neg_x;
    } else if (untouched && word == "negy") {
      step.neg_y = !step.neg_y;
    } else if (word == "store") {
      stored = step.power;
    } else if (word == "sqr" || (word == "mul" && stored > 0)) {
      step.power += word == "sqr" ? step.power : stored;
      if (step.power > 1024) refuse("the power is over the limit of 1024");
    } else if (word == "add") {
      steps.push_back(std::exchange(step, identity));
      stored = 0;
    } else {
      refuse("{} can't be imported in this place; give the formula with --formula", excerpt(word));
    }
  }
  if (words.empty() || words.back() != "add") refuse("they must end with 'add'");
  return steps;
}

class Fraktaler3Reader {
 public:
  Fraktaler3Reader(const std::vector<TomlEntry>& entries, const std::string& file)
      : entries_(entries), file_(file) {}

  Scene read(const Control& control) {
    check_keys(control);
    Scene scene;
    scene.view.center = {decimal("location.real", "0"), decimal("location.imag", "0")};
    scene.view.zoom = decimal("location.zoom", "1");
    scene.view.flip = flag("transform.reflect");
    // It turns the view first and then mirrors the plane, which reverses the angle.
    const double angle = get("transform.rotate", 0.0, parse_real);
    scene.view.rotate = scene.view.flip && angle != 0 ? -angle : angle;
    scene.fractal.max_iter = integer("bailout.iterations", 1024, kMaxIterations);
    scene.fractal.bailout = get("bailout.escape_radius", 625.0, parse_real);
    set_formulas(scene.fractal, steps());
    scene.image.width = integer("image.width", 1024, kMaxSide);
    scene.image.height = integer("image.height", 576, kMaxSide);
    // Each subframe is one more sample of every pixel; 0 means that it never stops adding them.
    const double subframes = std::clamp(get("image.subframes", 1.0, parse_real), 1.0, 256.0);
    scene.image.aa = static_cast<int>(std::lround(std::sqrt(subframes)));
    validate_import(scene, file_);
    return scene;
  }

 private:
  template <class Value, class Parse>
  Value get(const std::string& path, Value fallback, const Parse& parse) const {
    const TomlEntry* entry = find_entry(entries_, path);
    if (entry == nullptr) return fallback;
    return at_line(file_, entry->line, [&] {
      return for_setting(path, [&]() -> Value { return parse(join(entry->values, " ")); });
    });
  }
  [[nodiscard]] bool flag(const std::string& path) const { return get(path, false, parse_switch); }
  [[nodiscard]] std::string decimal(const std::string& path, const char* fallback) const {
    return get<std::string>(path, fallback, [](const std::string& text) {
      return parse_decimal(replace_all(replace_all(text, "\n", ""), " ", ""));
    });
  }
  [[nodiscard]] std::int64_t integer(const std::string& path, std::int64_t fallback,
                                     std::int64_t high) const {
    return get(path, fallback, [&](std::string_view text) { return parse_integer(text, 1, high); });
  }

  void check_keys(const Control& control) const {
    get("transform.stretch_amount", 0, [](std::string_view text) {
      if (parse_real(text) == 0) return 0;
      refuse("Escapade can't draw a stretched view; set it to 0 to do without");
    });
    for (const char* path : {"transform.exponential_map", "transform.vertical_flip"}) {
      get(path, 0, [](std::string_view text) {
        if (!parse_switch(text)) return 0;
        refuse("Escapade can't draw this transform; set it to false to do without");
      });
    }
    const std::vector<std::string> location{"location.real", "location.imag", "location.zoom"};
    bool colored = false;
    for (const TomlEntry& entry : entries_) {
      colored =
          colored || entry.path.starts_with("colour") || entry.path.starts_with("postprocessing");
      if (lower(entry.path).starts_with("location.") && entry.path != "location.period" &&
          std::count(location.begin(), location.end(), entry.path) == 0) {
        refuse("{}, line {}: unknown key {}{}", file_, entry.line, excerpt(entry.path),
               suggestion(entry.path, location));
      }
    }
    if (colored) {
      control.warn(file_ + ": its colour shader and postprocessing are ignored; use --palette");
    }
  }

  [[nodiscard]] std::vector<FoldedPower> steps() const {
    std::vector<FoldedPower> steps;
    for (int index = 0; steps.size() <= 64; ++index) {
      const std::string table = fmt::format("formula.{}", index);
      if (std::none_of(entries_.begin(), entries_.end(), [&](const TomlEntry& entry) {
            return entry.path == table || entry.path.starts_with(table + ".");
          })) {
        break;
      }
      const FoldedPower step{flag(table + ".abs_x"), flag(table + ".abs_y"), flag(table + ".neg_x"),
                             flag(table + ".neg_y"), integer(table + ".power", 2, 1024)};
      const auto more = get(table + ".opcodes", std::vector{step}, parse_opcodes);
      steps.insert(steps.end(), more.begin(), more.end());
    }
    const bool unread = std::any_of(entries_.begin(), entries_.end(), [](const TomlEntry& entry) {
      return entry.path.starts_with("formula.");
    });
    if (steps.empty() && unread) refuse("{}: write [[formula]], with double brackets", file_);
    return steps.empty() ? std::vector<FoldedPower>(1) : steps;
  }

  const std::vector<TomlEntry>& entries_;
  const std::string& file_;
};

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

Scene read_fraktaler3(const std::vector<TomlEntry>& entries, const std::string& file,
                      const Control& control) {
  return Fraktaler3Reader(entries, file).read(control);
}

}  // namespace esc
