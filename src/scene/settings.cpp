#include "scene/settings.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "base/typography.hpp"
#include "scene/fractal.hpp"
#include "scene/param_setting.hpp"
#include "scene/setting_error.hpp"
#include "scene/setting_table.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kExclusive{{
    {"span", "zoom"},
    {"span", "bounds"},
    {"zoom", "bounds"},
    {"center", "bounds"},
    {"size", "density"},
}};

const Setting& setting_named(std::string_view key) {
  for (const Setting& setting : setting_table()) {
    if (setting.info.key == key) return setting;
  }
  std::vector<std::string> keys;
  for (const SettingInfo& info : setting_list()) keys.emplace_back(info.key);
  refuse("there is no setting {}{}", excerpt(key), suggestion(key, keys));
}

void warn_of_surprises(const Scene& scene, const SettingContext& context, const Control& control) {
  const auto given = [&](std::string_view key) { return context.find(key) != nullptr; };
  const Color& color = scene.color;
  for (const auto& [key, value] : context.settings) warn_of_decimal_comma(key, value, control);
  warn_if_unused(scene.fractal, context.settings, control);
  if (const std::string* stretch = context.find("stretch");
      stretch != nullptr && stretch->starts_with("1,") && *stretch != "1,0" &&
      is_digit_pair(*stretch)) {
    control.warn(fmt::format(
        "stretch {} is read as a factor of 1 and an angle, and has no effect; if it is one number, "
        "write no comma in it",
        excerpt(*stretch)));
  }
  if (given("steps") && color.steps != 0 && color.coloring != Coloring::bands) {
    control.warn("--steps has no effect without --coloring bands");
  }
  if (given("seed") && color.palette.seed != 0 && color.palette.name != "random") {
    control.warn("--seed has no effect without --palette random");
  }
  if (given("jitter") && scene.image.jitter && scene.image.aa == 1) {
    control.warn("--jitter has no effect with one sample a pixel; add --aa adaptive");
  }
  if (given("palette") && color.palette != Palette() &&
      (color.coloring == Coloring::binary || color.coloring == Coloring::log)) {
    control.warn("the binary and log colourings use no palette; add --coloring smooth");
  }
}

}  // namespace

Settings settings_in(std::string_view words) {
  Settings settings;
  for (const std::string_view word : words_of(words)) {
    const auto parts = split(word, '=');
    settings.emplace_back(parts.at(0), parts.at(1));
  }
  return settings;
}

const std::vector<SettingInfo>& setting_list() {
  static const std::vector<SettingInfo> list = [] {
    std::vector<SettingInfo> infos;
    for (const Setting& setting : setting_table()) infos.push_back(setting.info);
    return infos;
  }();
  return list;
}

std::string_view section_of(std::string_view key) {
  const auto info = std::ranges::find(setting_list(), key, &SettingInfo::key);
  return info == setting_list().end() ? std::string_view() : info->section;
}

std::vector<std::string> setting_choices(std::string_view key) {
  const Setting& setting = setting_named(key);
  return setting.choices == nullptr ? std::vector<std::string>() : setting.choices();
}

void warn_of_decimal_comma(std::string_view key, std::string_view value, const Control& control) {
  // Most constants are real, so for them even "0,5" is suspect.
  const bool suspect = key == "param" ? is_digit_pair(plain_math(param_value(value)))
                                      : is_one_of(key, "center julia") && may_be_one_number(value);
  if (!suspect) return;
  control.warn(
      fmt::format("{} {} is read as a real and an imaginary part; if it is one number, "
                  "write no comma in it",
                  key, excerpt(value)));
}

void apply_settings(Scene& scene, const Settings& settings, const Control& control,
                    PaletteLoader load_palette) {
  for (const auto& [key, value] : settings) {
    setting_named(key);
    if (plain_word(value).empty()) throw SettingError(key, "the value is empty");
  }
  const SettingContext context{settings, load_palette, control};
  for (const auto& [one, other] : kExclusive) {
    if (context.find(one) != nullptr && context.find(other) != nullptr) {
      throw SettingError(other, fmt::format("it contradicts --{}; give only one of them", one));
    }
  }
  Scene result = scene;
  read_settings(result, context);
  validate(result);
  warn_of_surprises(result, context, control);
  scene = std::move(result);
}

Settings all_settings_of(const Scene& scene) {
  Settings settings;
  for (const Setting& setting : setting_table()) {
    for (std::string& value : setting.print(scene)) {
      settings.emplace_back(setting.info.key, std::move(value));
    }
  }
  return settings;
}

Settings settings_of(const Scene& scene) {
  Settings settings = all_settings_of(scene);
  Scene usual;
  usual.fractal.power = usual_power_of(scene.fractal);
  std::erase_if(settings, [&](const auto& entry) {
    const Setting& setting = setting_named(entry.first);
    return setting.print(scene) == setting.print(usual);
  });
  return settings;
}

}  // namespace esc
