#include "explore/bookmark_timeline.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "explore/navigation.hpp"
#include "scene/setting_table.hpp"
#include "scene/toml_entries.hpp"
#include "zoom/timeline.hpp"
#include "zoom/tween.hpp"

namespace esc::explore {
namespace {

using Values = std::vector<std::string>;

constexpr std::size_t kMostNamed = 5;

bool can_join(const Key& one, const Key& other) {
  try {
    std::vector<Key> pair{one, other};
    conform_keys(pair, {});
    return true;
  } catch (const InputError&) {
    return false;
  }
}

std::string list_of(Values names) {
  const std::size_t count = names.size();
  names.resize(std::min(count, kMostNamed));
  for (std::string& name : names) name = excerpt(name);
  return join(names, ", ") +
         (count > kMostNamed ? fmt::format(" and {} more", count - kMostNamed) : "");
}

std::vector<Key> largest_group(std::vector<Key> keys, const Control& control) {
  std::vector<std::vector<Key>> groups;
  for (Key& key : keys) {
    auto group =
        std::ranges::find_if(groups, [&](const auto& each) { return can_join(key, each.front()); });
    if (group == groups.end()) group = groups.emplace(group);
    group->push_back(std::move(key));
  }
  const auto largest = std::ranges::max_element(groups, {}, &std::vector<Key>::size);
  if (largest->size() < 2) {
    refuse(
        "no two bookmarks show the same fractal, and a film can't change its formula, or go to a "
        "Julia set from outside; bookmark a second view of one of them");
  }
  Values others;
  for (const auto& group : groups) {
    if (&group == &*largest) continue;
    for (const Key& key : group) others.push_back(key.name);
  }
  if (!others.empty()) {
    control.warn(fmt::format("Left out, since a film stays in one fractal: {}.", list_of(others)));
  }
  return std::move(*largest);
}

/// As conform_keys, with one warning for all that it changes.
void conform(std::vector<Key>& keys, const Control& control) {
  const std::vector<Key> before = keys;
  conform_keys(keys, {});
  Values changed;
  for (const Setting& setting : setting_table()) {
    const auto same = [&](const Key& a, const Key& b) {
      return setting.print(a.scene) == setting.print(b.scene);
    };
    if (!std::ranges::equal(before, keys, same)) changed.emplace_back(setting.info.key);
  }
  if (changed.empty()) return;
  control.warn(fmt::format("These can't change during a film, so all of it has those of {}: {}.",
                           excerpt(keys.back().name), join(changed, ", ")));
}

std::string line_of(std::string_view key, Values values) {
  if (values.empty()) return "";
  for (std::string& value : values) value = toml_string(value);
  return fmt::format("{} = {}\n", key,
                     values.size() == 1 ? values[0] : "[" + join(values, ", ") + "]");
}

/// What a key must say of a setting, given that it starts as a copy of `before`. All that is not a
/// default is repeated, since one setting may reset another, as the palette does the blend.
Values values_in_key(const Setting& setting, const Scene& scene, const Scene& before) {
  const std::string_view key = setting.info.key;
  Values values = setting.print(scene);
  if (key == "param") {
    for (const auto& [name, value] : before.fractal.params) {
      if (!scene.fractal.params.contains(name)) values.push_back(name + "=none");
    }
    return values;
  }
  // Only the fit can take its distance back to the default, and only one scale may be given.
  if (is_one_of(key, "fit-distance span bounds")) return values;
  const Values usual = setting.print(Scene());
  const bool is_needed = values != usual || setting.print(before) != usual ||
                         (key == "fit" && before.color.fit != Fit());
  if (!is_needed) return {};
  return values.empty() ? Values{setting.unset} : values;
}

}  // namespace

std::string timeline_of(std::vector<Key> keys, const Image& film, const Control& control) {
  if (keys.size() < 2 || keys.size() > kMaxKeys) {
    refuse("a film needs from 2 to {} bookmarks, and there are {}", kMaxKeys, keys.size());
  }
  for (Key& key : keys) {
    resize(key.scene, film.width, film.height);
    spell_out_view(key.scene);
  }
  keys = largest_group(std::move(keys), control);
  conform(keys, control);

  std::string text = "# escapade zoom --timeline film.toml -o film.mp4\nversion = 1\n";
  Scene before;
  for (const Setting& setting : setting_table()) {
    const Values values = setting.print(keys.back().scene);
    if (!can_change_in_film(setting.info.key) &&
        (values != setting.print(before) || setting.info.key == "size")) {
      text += line_of(setting.info.key, values);
    }
  }
  // A formula brings its usual power, which the first key may have to undo.
  before.fractal.power = 0;
  for (const Key& key : keys) {
    text += fmt::format("\n[[key]]  # {}\n", toml_string(key.name));
    for (const Setting& setting : setting_table()) {
      if (!can_change_in_film(setting.info.key)) continue;
      text += line_of(setting.info.key, values_in_key(setting, key.scene, before));
    }
    text += &key == &keys.front() ? "hold = 1\n" : "ease = true\nhold = 1\n";
    before = key.scene;
  }
  return text;
}

}  // namespace esc::explore
