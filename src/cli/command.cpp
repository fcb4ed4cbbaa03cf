#include "cli/command.hpp"

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "import/load_scene.hpp"
#include "import/palette_file.hpp"
#include "scene/bounds.hpp"
#include "scene/presets.hpp"
#include "scene/setting_error.hpp"
#include "scene/values.hpp"
#include "store/still_manifest.hpp"

namespace esc::cli {
namespace {

bool contains(const Settings& settings, std::string_view key) {
  return std::any_of(settings.begin(), settings.end(),
                     [&](const auto& setting) { return setting.first == key; });
}

/// Bounds without a size get an image of their own shape, whose longer side is the usual width.
void fit_size_to_bounds(Scene& scene) {
  const Extent extent = extent_of(scene.view.bounds.value());
  const FloatExp density =
      FloatExp(static_cast<double>(scene.image.width)) / std::max(extent.width, extent.height);
  scene.image.width = std::max(1L, std::lround((extent.width * density).to_double()));
  scene.image.height = std::max(1L, std::lround((extent.height * density).to_double()));
}

/// Shards and resume data describe themselves, so a lost command or scene file is no loss.
Scene open_scene(const std::string& name, const Control& control, const Settings& flags) {
  const std::string_view magic = find_preset(name) == nullptr ? magic_of(name) : "";
  if (magic.empty()) return load_scene(name, control, flags);
  const auto stored = read_manifest(File::open_to_read(name), magic);
  if (!stored) refuse("{} is damaged: its header is unreadable", name);
  return stored->manifest.scene;
}

}  // namespace

bool Arguments::has(std::string_view name) const { return contains(options, name); }

std::optional<std::string> Arguments::value(std::string_view name) const {
  const auto all = values(name);
  return all.empty() ? std::nullopt : std::optional(all.back());
}

std::vector<std::string> Arguments::values(std::string_view name) const {
  std::vector<std::string> found;
  for (const auto& [key, text] : options) {
    if (key == name) found.push_back(text);
  }
  return found;
}

std::string Arguments::required(std::string_view name) const {
  if (const auto text = value(name)) return *text;
  if (name == "output") refuse("no output is named; give one with -o");
  refuse("--{} is required", name);
}

std::optional<std::int64_t> Arguments::integer(std::string_view name, std::int64_t low,
                                               std::int64_t high) const {
  const auto text = value(name);
  if (!text) return std::nullopt;
  return for_setting(name, [&] { return parse_integer(*text, low, high); });
}

std::optional<double> Arguments::number(std::string_view name, double low, double high) const {
  const auto text = value(name);
  if (!text) return std::nullopt;
  const double real = for_setting(name, [&] { return parse_real(*text); });
  if (real < low || real > high) refuse("--{}: {} is not between {} and {}", name, real, low, high);
  return real;
}

bool Arguments::sets(std::string_view key) const { return contains(scene_flags, key); }

bool Arguments::sets_section(std::string_view section) const {
  return std::ranges::any_of(scene_flags,
                             [&](const auto& flag) { return section_of(flag.first) == section; });
}

Scene Arguments::scene(const Control& control) const {
  const Scene base =
      positionals.empty() ? Scene() : open_scene(positionals.front(), control, scene_flags);
  const bool new_bounds = contains(scene_flags, "bounds");
  const bool new_size = contains(scene_flags, "size") || contains(scene_flags, "density");
  Scene result = base;
  apply_settings(result, scene_flags, control, load_palette);
  if (has_square_pixels(result)) return result;

  if (new_bounds && !new_size && positionals.empty()) {
    fit_size_to_bounds(result);
  } else if (new_size && !new_bounds && has_square_pixels(base)) {
    control.warn(
        "this size has another shape than the scene's bounds, so the view is widened to "
        "keep pixels square; give --bounds to stretch it instead");
    replace_bounds_by_span(result);
  } else if (new_bounds) {
    control.warn(
        fmt::format("the bounds and the size {}x{} differ in shape, so pixels are not "
                    "square; give --size a width alone to avoid the stretch",
                    result.image.width, result.image.height));
  }
  return result;
}

Isa Arguments::isa() const {
  return for_setting("isa", [&] {
    const Isa asked = parse_isa(value("isa").value_or("auto"));
    resolve_isa(asked);
    return asked;
  });
}

Option output_option(std::string value, std::string help) {
  return {"output", std::move(value), std::move(help), {}, 'o'};
}

Option threads_option() {
  return {"threads", "N", "default: every CPU that affinity and the container's quota allow"};
}

Option isa_option() {
  return {"isa",
          "NAME",
          "instruction set: auto (the default), scalar, sse2, avx2, avx512 or neon",
          {"auto", "scalar", "sse2", "avx2", "avx512", "neon"}};
}

Option quiet_option() { return {"quiet", "", "show only warnings and errors", {}, 'q'}; }

std::vector<Option> scene_options(const Command& command, std::string_view section) {
  std::vector<Option> options;
  if (!command.scene_flags) return options;
  for (const SettingInfo& info : setting_list()) {
    const std::string key(info.key);
    const bool shadowed = std::any_of(command.options.begin(), command.options.end(),
                                      [&](const Option& option) { return option.name == key; });
    if (shadowed || (!section.empty() && section != info.section)) continue;
    options.push_back({key, std::string(info.value), std::string(info.help)});
    if (info.value.empty()) options.push_back({"no-" + key, "", "the opposite of --" + key});
  }
  return options;
}

}  // namespace esc::cli
