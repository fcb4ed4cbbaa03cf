#include "scene/scene_toml.hpp"

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "base/typography.hpp"
#include "scene/param_setting.hpp"
#include "scene/setting_error.hpp"
#include "scene/setting_table.hpp"
#include "scene/settings.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::int64_t kVersion = 4;
constexpr std::string_view kNamesOfVersion4 = "newton nova magnet";
constexpr std::string_view kParamTable = "fractal.param.";

/// The oldest that can say the scene, so that earlier releases open it, and stored work keeps its
/// text. A setting that version 1 lacks prints nothing while it has its default.
std::int64_t version_for(const Scene& scene) {
  int version = scene.color.coloring == Coloring::steepness ? 4 : 1;
  for (const Setting& setting : setting_table()) {
    if (!setting.print(scene).empty()) version = std::max(version, setting.info.since);
  }
  for (const std::string& formula : scene.fractal.formulas) {
    if (is_one_of(formula, "celtic buffalo perpendicular phoenix")) version = std::max(version, 3);
    if (is_one_of(formula, kNamesOfVersion4)) version = std::max(version, 4);
  }
  return version;
}

/// Switches and short numbers go without quotes. Coordinates keep theirs, so that no other TOML
/// tool rounds them to doubles.
std::string toml_value(const SettingInfo& info, const std::string& value) {
  const bool text = info.value == "EXPR" || info.key == "formula" || info.key == "span" ||
                    info.key == "zoom" || value.find_first_not_of("-0123456789.") != value.npos;
  return text && !info.value.empty() ? toml_string(value) : value;
}

/// A file with none, as one written by hand, has the newest.
std::int64_t read_version(const std::vector<TomlEntry>& entries, const std::string& file) {
  const TomlEntry* entry = find_entry(entries, "version");
  if (entry == nullptr) return kVersion;
  return at_line(file, entry->line, [&] {
    const std::int64_t version = for_setting(
        "version", [&] { return parse_integer(join(entry->values, ","), 1, kMaxIterations); });
    if (version > kVersion) {
      refuse(
          "this scene has format version {}, and this Escapade reads up to version {}; upgrade "
          "Escapade to open it",
          version, kVersion);
    }
    return version;
  });
}

/// Empty for an entry that sets nothing.
std::string key_of(const TomlEntry& entry) {
  const std::string path = replace_all(replace_all(lower(entry.path), "_", "-"), "colour", "color");
  if (entry.path == "version" || path == "program") return "";
  if (path.starts_with(kParamTable)) return "param";
  if (is_one_of(replace_all(path, "fractal.", "").substr(0, 6), "param. params")) {
    refuse("unknown key {}; write a constant under [fractal], as param.NAME = VALUE",
           excerpt(entry.path));
  }
  std::string last = path.substr(path.rfind('.') + 1);
  std::vector<std::string> keys{"version"};
  std::vector<std::string> sections;
  for (const SettingInfo& info : setting_list()) {
    if (path == fmt::format("{}.{}", info.section, info.key)) return last;
    if (path == info.section && entry.values.empty()) return "";
    keys.emplace_back(info.key);
    sections.emplace_back(info.section);
  }
  for (const SettingInfo& info : setting_list()) {
    if (last == info.key) {
      refuse("unknown key {}; '{}' belongs under [{}]", excerpt(entry.path), last, info.section);
    }
  }
  refuse("unknown key {}{}", excerpt(entry.path),
         suggestion(last, entry.values.empty() ? sections : keys));
}

/// Takes `param.k = 1`, and `param = ["k=1"]` as in the flag.
void add_params(Settings& settings, const TomlEntry& entry, const SceneSource& source) {
  std::vector<std::string> params = entry.values;
  if (entry.path.size() >= kParamTable.size()) {
    params = {entry.path.substr(kParamTable.size()) + "=" + join(entry.values, ", ")};
  }
  for (const std::string& param : params) {
    const auto replaces_it = [&](const auto& flag) {
      return flag.first == "param" && param_name(flag.second) == param_name(param) &&
             !removes_param(flag.second);
    };
    if (std::ranges::any_of(source.overrides, replaces_it)) continue;
    // Each has a line of its own to be blamed on.
    at_line(source.name, entry.line, [&] {
      Fractal trial;
      for_setting("param", [&] { read_param(trial, param); });
    });
    warn_of_decimal_comma("param", param, source.control);
    settings.emplace_back("param", param);
  }
}

}  // namespace

bool SceneSource::overrides_any(std::string_view keys) const {
  return std::ranges::any_of(overrides,
                             [&](const auto& setting) { return is_one_of(setting.first, keys); });
}

bool SceneSource::sets_julia() const {
  const std::string* julia = SettingContext{overrides, nullptr, control}.find("julia");
  return julia != nullptr && plain_word(*julia) != "none";
}

std::string to_toml(const Scene& scene) {
  const Settings settings = all_settings_of(scene);
  std::string text = fmt::format("program = \"escapade\"\nversion = {}\n", version_for(scene));
  std::string_view section;
  for (const SettingInfo& info : setting_list()) {
    std::vector<std::string> values;
    for (const auto& [key, value] : settings) {
      if (key == info.key) values.push_back(toml_value(info, value));
    }
    if (values.empty()) continue;
    if (info.section != section) text += fmt::format("\n[{}]\n", info.section);
    section = info.section;
    if (info.key == "param") {
      for (const auto& [name, value] : scene.fractal.params) {
        text += fmt::format("param.{} = {}\n", name, toml_string(value));
      }
      continue;
    }
    text += fmt::format("{} = {}\n", info.key,
                        values.size() == 1 ? values[0] : "[" + join(values, ", ") + "]");
  }
  return text;
}

Scene read_scene_toml(const std::vector<TomlEntry>& entries, const SceneSource& source) {
  const std::string& file = source.name;
  if (entries.empty()) refuse("{} holds no scene; --save-scene writes an example", file);
  const std::int64_t version = read_version(entries, file);
  Settings settings;
  std::map<std::string, std::size_t, std::less<>> lines;
  for (const TomlEntry& entry : entries) {
    const std::string key = at_line(file, entry.line, [&] { return key_of(entry); });
    if (key.empty()) continue;
    if (key == "param") {
      add_params(settings, entry, source);
      continue;
    }
    if (key == "formula" && !entry.values.empty()) {
      for (const std::string& formula : entry.values) {
        const bool is_constant =
            version < 4 && is_one_of(lower(formula), kNamesOfVersion4) &&
            find_entry(entries, std::string(kParamTable) + lower(formula)) != nullptr;
        settings.emplace_back(key, is_constant ? "(" + formula + ")" : formula);
      }
    } else {
      // Long values may be multi-line strings. The readers of numbers judge a line break
      // themselves.
      std::string value = join(entry.values, key == "size" ? "x" : ", ");
      // Release 1.0 wrote any pair without a space, even one such as "1,000".
      if (is_one_of(key, "center julia") && may_be_one_number(value)) {
        warn_of_decimal_comma(key, value, source.control);
        value = replace_all(value, ",", ", ");
      }
      const bool numbers = is_one_of(key, "center julia span zoom bounds palette fit");
      settings.emplace_back(key, numbers ? value : replace_all(value, "\n", ""));
    }
    lines[key] = entry.line;
  }
  // A saved scene lists every default, and none of those is meant to override a look added to it.
  if (lines.contains("look") && find_entry(entries, "program") != nullptr) {
    const Settings defaults = all_settings_of(Scene());
    std::erase_if(settings, [&](const auto& setting) {
      return std::ranges::count(defaults, setting) > 0 && setting.first != "formula";
    });
  }
  // The file's formulas may use constants that only the flags give.
  for (const auto& flag : source.overrides) {
    if (flag.first == "param" && !removes_param(flag.second)) settings.push_back(flag);
  }
  while (true) {
    try {
      Scene scene;
      apply_settings(scene, settings);
      return scene;
    } catch (const SettingError& error) {
      if (error.key() == "param" && source.overrides_any("param")) throw;
      const auto line = lines.find(error.key());
      if (line == lines.end()) refuse("{}: {}", file, error.what());
      if (!source.overrides_any(error.key())) {
        refuse("{}, line {}: {}", file, line->second, error.what());
      }
      std::erase_if(settings, [&](const auto& setting) { return setting.first == error.key(); });
      lines.erase(line);
    }
  }
}

Scene scene_from_toml(std::string_view text, const std::string& name) {
  return read_scene_toml(parse_toml(decode_text(text, name), name), {name, {}, {}});
}

}  // namespace esc
