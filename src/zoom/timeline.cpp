#include "zoom/timeline.hpp"

#include <algorithm>
#include <filesystem>
#include <iterator>
#include <map>

#include "base/text.hpp"
#include "base/typography.hpp"
#include "import/load_scene.hpp"
#include "import/palette_file.hpp"
#include "scene/fit.hpp"
#include "scene/presets.hpp"
#include "scene/setting_error.hpp"
#include "scene/toml_entries.hpp"
#include "scene/values.hpp"
#include "zoom/tween.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t kVersion = 1;
constexpr std::string_view kKeyWords = "scene time duration hold ease";
constexpr double kMaxSeconds = 1e6;

/// A line of the file, with its name as a flag would have it.
struct Item {
  std::string name, value;
  std::size_t line = 0;
};

struct Table {
  std::size_t line = 0;
  std::vector<Item> settings;
  std::vector<Item> timing;  ///< and the scene to start from
};

/// "12.5", "12.5 s" or "1:02.5"
double parse_seconds(const std::string& text) {
  double seconds = 0;
  const auto parts = split(text, ':');
  if (parts.size() > 3 || trim(text).starts_with('-'))
    refuse("{} is not a time, such as 12.5 or \"1:02.5\"", excerpt(text));
  for (const std::string_view part : parts)
    seconds = 60 * seconds + parse_real(with_decimal_point(without_unit(part, "time", "S")));
  if (seconds < 0 || seconds > kMaxSeconds)
    refuse("{} is not between 0 and {} seconds", excerpt(text), kMaxSeconds);
  return seconds;
}

Ease parse_ease(const std::string& text) {
  const std::string word = plain_word(text);
  if (is_one_of(word, "true both in-out")) return Ease::both;
  if (is_one_of(word, "false none linear")) return Ease::none;
  if (word != "in" && word != "out")
    refuse("{} is not true, false, \"in\" or \"out\"", excerpt(text));
  return word == "in" ? Ease::in : Ease::out;
}

/// Without the section that a scene file would have it in, which is allowed and not needed.
std::string without_section(const std::string& name) {
  const std::size_t dot = name.find('.');
  const bool has_section =
      dot != name.npos && is_one_of(name.substr(0, dot), "fractal view color image engine");
  return has_section ? name.substr(dot + 1) : name;
}

void add_entry(Table& table, const std::string& path, const TomlEntry& entry, bool is_key) {
  const std::string plain = without_section(replace_all(path, "colour", "color"));
  const std::string name = replace_all(replace_all(plain, "_", "-"), "centre", "center");
  const std::string value = join(entry.values, name == "size" ? "x" : ", ");
  if (plain.starts_with("param.")) {
    table.settings.push_back({"param", plain.substr(6) + "=" + value, entry.line});
  } else if (is_one_of(name, "param formula")) {
    for (const std::string& each : entry.values) table.settings.push_back({name, each, entry.line});
  } else if (!section_of(name).empty()) {
    table.settings.push_back({name, value, entry.line});
  } else if (is_one_of(name, kKeyWords) && is_key) {
    table.timing.push_back({name, value, entry.line});
  } else if (is_one_of(name, kKeyWords)) {
    refuse("{} belongs to a key; write it below a [[key]] line", excerpt(name));
  } else if (is_one_of(name, "fps frames reverse spin cycle audio codec crf motion-blur caption")) {
    refuse("a timeline has no {0}; give --{0} on the command line", name);
  } else {
    std::vector<std::string> names;
    for (const std::string_view word : words_of(kKeyWords)) names.emplace_back(word);
    for (const SettingInfo& info : setting_list()) names.emplace_back(info.key);
    refuse("there is no setting {}{}", excerpt(name),
           name.find('.') == name.npos ? suggestion(name, names)
                                       : "; each key begins with the line [[key]]");
  }
}

void check_version(const TomlEntry& entry) {
  const std::int64_t version = for_setting(
      "version", [&] { return parse_integer(join(entry.values, ","), 1, kMaxIterations); });
  if (version > kVersion) {
    refuse(
        "this timeline has format version {}, and this Escapade reads up to version {}; upgrade "
        "Escapade to open it",
        version, kVersion);
  }
}

/// What comes before the keys, and then each key.
std::vector<Table> read_tables(const std::string& path) {
  const std::vector<TomlEntry> entries = parse_toml(read_text_file(path), path);
  if (std::ranges::none_of(entries, [](const auto& e) { return lower(e.path).starts_with("key"); }))
    refuse("{} has no keys; a timeline has a [[key]] line before each, and at least two", path);
  std::vector<Table> tables(1);
  std::string current;
  for (const TomlEntry& entry : entries) {
    at_line(path, entry.line, [&] {
      const std::string name = lower(entry.path);
      if (name == "version") return check_version(entry);
      const std::string_view number =
          name.starts_with("key.") ? leading_digits(std::string_view(name).substr(4)) : "";
      if (number.empty()) return add_entry(tables[0], name, entry, false);
      const std::size_t length = 4 + number.size();
      if (entry.path.substr(0, length) != current) {
        if (tables.size() > kMaxKeys) refuse("a timeline has at most {} keys", kMaxKeys);
        current = entry.path.substr(0, length);
        tables.push_back({entry.line, {}, {}});
      }
      if (name.size() > length) add_entry(tables.back(), name.substr(length + 1), entry, true);
    });
  }
  if (tables.size() < 3)
    refuse("{} has one key; add a second [[key]] for the film to move to", path);
  return tables;
}

class TimelineReader {
 public:
  TimelineReader(const std::string& path, const Settings& flags, const Control& control)
      : path_(path), flags_(flags_for_every_key(flags)), control_(control) {}

  Timeline read(Scene scene, const Settings& flags) && {
    std::vector<Table> tables = read_tables(path_);
    // What can't change holds for the whole film, even if it is written in the first key.
    shared_ = tables[0].settings;
    std::erase_if(tables[1].settings, [&](const Item& item) {
      if (can_change_in_film(item.name)) return false;
      shared_.push_back(item);
      return true;
    });
    std::ranges::copy_if(tables[1].settings, std::back_inserter(first_params_),
                         [](const Item& item) { return item.name == "param"; });
    apply(scene, shared_for(scene), flags, control_);
    for (std::size_t k = 1; k < tables.size(); ++k) {
      timeline_.keys.push_back(read_key(tables[k], scene));
      scene = timeline_.keys.back().scene;
    }
    return std::move(timeline_);
  }

 private:
  /// Files are named from the timeline's own folder.
  [[nodiscard]] std::string beside(const std::string& name) const {
    return fs::path(path_).parent_path() / name;
  }

  /// `flags` take the place of items of the same name.
  void apply(Scene& scene, const std::vector<Item>& items, const Settings& flags,
             const Control& control) {
    Settings settings;
    std::map<std::string, std::size_t, std::less<>> lines;
    for (const Item& item : items) {
      if (is_overridden(item, flags)) continue;
      std::string value = item.value;
      std::error_code absent;
      if (item.name == "palette" && fs::exists(beside(value.substr(0, value.find(':'))), absent))
        value = timeline_.inputs.emplace_back(beside(value));
      settings.emplace_back(item.name, value);
      lines[item.name] = item.line;
    }
    settings.insert(settings.end(), flags.begin(), flags.end());
    try {
      apply_settings(scene, settings, control, load_palette);
    } catch (const SettingError& error) {
      const auto line = lines.find(error.key());
      if (line == lines.end() && items.empty()) throw;
      refuse("{}, line {}: {}", path_, line == lines.end() ? items[0].line : line->second,
             error.what());
    }
  }

  static bool is_overridden(const Item& item, const Settings& flags) {
    return item.name != "param" && std::ranges::any_of(flags, [&](const auto& flag) {
             return flag.first == item.name ||
                    (is_one_of(flag.first, "zoom span") && is_one_of(item.name, "zoom span"));
           });
  }

  /// A formula can't be read without its constants, so the first key's stand in for missing ones.
  [[nodiscard]] std::vector<Item> shared_for(const Scene& scene) const {
    std::vector<Item> items = scene.fractal.params.empty() ? first_params_ : std::vector<Item>();
    items.insert(items.end(), shared_.begin(), shared_.end());
    return items;
  }

  Scene open_scene(const Item& item) {
    Scene scene = at_line(path_, item.line, [&] {
      if (find_preset(item.value) != nullptr) return load_scene(item.value, control_);
      return load_scene(timeline_.inputs.emplace_back(beside(item.value)), control_);
    });
    apply(scene, shared_for(scene), flags_, control_.quiet());
    return scene;
  }

  void read_timing(Key& key, const Item& item) const {
    const bool is_first = timeline_.keys.empty();
    if (item.name == "hold") key.hold = parse_seconds(item.value);
    if (item.name == "time") key.time = parse_seconds(item.value);
    if (item.name == "duration") key.duration = parse_seconds(item.value);
    if (item.name == "ease") key.ease = parse_ease(item.value);
    if (key.time && key.duration) refuse("a key has a time or a duration, not both");
    if (is_first && key.time.value_or(0) != 0)
      refuse("the first key is at time 0; to wait there, give it a hold");
    if (is_first && (key.duration || key.ease))
      refuse("no move leads to the first key; write this in the key that the move ends at");
  }

  Key read_key(const Table& table, const Scene& before) {
    Key key{.scene = before, .name = fmt::format("{}, line {}", path_, table.line)};
    for (const Item& item : table.timing) {
      if (item.name == "scene") {
        key.scene = open_scene(item);
        continue;
      }
      at_line(path_, item.line, [&] { for_setting(item.name, [&] { read_timing(key, item); }); });
    }
    const Scene start = key.scene;
    std::vector<Item> items;
    for (const Item& item : table.settings) {
      if (is_overridden(item, flags_)) continue;
      if (can_change_in_film(item.name)) {
        items.push_back(item);
      } else if (std::ranges::none_of(shared_, [&](const Item& shared) {
                   return shared.name == item.name && shared.value == item.value;
                 })) {
        refuse("{}, line {}: {} can't change during a film; set it once, above the first [[key]]",
               path_, item.line, item.name);
      }
    }
    apply(key.scene, items, {}, control_);

    const auto sets = [&](std::string_view name) {
      return std::ranges::count(items, name, &Item::name) > 0;
    };
    View& view = key.scene.view;
    // A stretch stays put in the plane, so that the picture turns without changing its shapes.
    if (!sets("stretch") && view.stretch.factor != 1)
      view.stretch.angle += start.view.rotate - view.rotate;
    if (!sets("fit") && (view != start.view || key.scene.fractal != start.fractal))
      renew_fit(key.scene);
    return key;
  }

  const std::string& path_;
  Settings flags_;
  const Control& control_;
  std::vector<Item> shared_, first_params_;
  Timeline timeline_;
};

}  // namespace

Timeline read_timeline(const std::string& path, const Scene& base, const Settings& flags,
                       const Control& control) {
  return TimelineReader(path, flags, control).read(base, flags);
}

}  // namespace esc
