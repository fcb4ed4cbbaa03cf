#include "explore/view_state.hpp"

#include <algorithm>

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "explore/navigation.hpp"
#include "scene/bounds.hpp"
#include "scene/fit.hpp"
#include "scene/looks.hpp"
#include "scene/setting_error.hpp"
#include "scene/setting_table.hpp"
#include "scene/size.hpp"
#include "scene/values.hpp"

namespace esc::explore {
namespace {

constexpr std::string_view kOutputPrefix = "output-";
constexpr const char* kInheritedLimit = "inherited-limit";
constexpr int kShownDigits = 6;

std::string value_in(const Settings& settings, std::string_view key) {
  const auto found = std::ranges::find(settings, key, &Settings::value_type::first);
  return found == settings.end() ? "" : found->second;
}

/// The view's size at so many pixels to a unit of the plane.
std::string size_at_density(const Scene& scene, const std::string& density) {
  return for_setting("density", [&] {
    const Frame frame = frame_of(scene);
    const FloatExp pixels = parse_float_exp(parse_decimal(density));
    return fmt::format("{}x{}", side_in_pixels((frame.span() * pixels).to_double()),
                       side_in_pixels((FloatExp(4) / frame.zoom() * pixels).to_double()));
  });
}

/// Before the rotation and the stretch, as --bounds takes them.
std::string bounds_of(const Frame& frame) {
  const FloatExp pixel(frame.pixel(), frame.exponent);
  const auto edges = [&](const std::string& middle, FloatExp length) {
    return add_to_decimal(middle, length * -0.5, pixel) + "," +
           add_to_decimal(middle, length * 0.5, pixel);
  };
  return edges(frame.center.re, frame.span()) + "," +
         edges(frame.center.im, FloatExp(4) / frame.zoom());
}

/// The values that no row of the table prints.
Settings derived_settings(const ViewState& state) {
  const Scene& scene = state.scene;
  const Frame frame = frame_of(scene);
  const Scene poster = poster_of(state);
  const Frame framed = frame_of(poster);
  const FloatExp density = FloatExp(static_cast<double>(poster.image.width)) / framed.span();
  return {{"center", format_complex(frame.center)},
          {"span", to_decimal(framed.span(), kShownDigits)},
          {"zoom", to_decimal(frame.zoom(), kShownDigits)},
          {"bounds", bounds_of(framed)},
          {"density", to_decimal(density, kShownDigits)},
          {"dpi", poster.image.dpi > 0 ? format_real(poster.image.dpi) : ""},
          {"look", scene.color == Color() ? "none" : look_of(scene)}};
}

}  // namespace

bool is_output_setting(std::string_view key) { return is_one_of(key, "size density dpi field"); }

ViewState state_from(const Settings& settings) {
  ViewState state;
  Settings own, output;
  for (const auto& [key, value] : settings) {
    if (key == kInheritedLimit) {
      state.inherited_limit = for_setting(key, [&text = value] { return parse_switch(text); });
    } else if (key.starts_with(kOutputPrefix)) {
      output.emplace_back(key.substr(kOutputPrefix.size()), value);
    } else {
      own.emplace_back(key, value);
    }
  }
  apply_settings(state.scene, own);
  change_output(state, output);
  return state;
}

Settings extras_of(const ViewState& state) {
  Settings extras;
  for (const auto& [key, value] : state.output) {
    extras.emplace_back(std::string(kOutputPrefix) + key, value);
  }
  if (state.inherited_limit && state.scene.fractal.max_iter) {
    extras.emplace_back(kInheritedLimit, "true");
  }
  return extras;
}

void change_scene(ViewState& state, const Settings& changes, Origin origin,
                  const Control& control) {
  Scene& scene = state.scene;
  const Scene before = scene;
  apply_settings(scene, changes, control);
  if (is_cropped(state) && !(value_in(changes, "span") + value_in(changes, "bounds")).empty()) {
    // These measure the poster, not the window around it.
    const Image poster = poster_of({before, state.output}).image;
    scene.image.width = poster.width;
    scene.image.height = poster.height;
    if (scene.view.bounds) replace_bounds_by_span(scene);
    if (scene.view.span) surround(scene, before.image.width, before.image.height);
    scene.image.width = before.image.width;
    scene.image.height = before.image.height;
  }
  if (value_in(changes, "max-iter").empty()) {
    release_limit(state, before);
  } else {
    state.inherited_limit = origin == Origin::pasted;
  }
  if (scene.color.fit == before.color.fit &&
      (scene.fractal != before.fractal || scene.view != before.view)) {
    renew_fit(scene);
  }
}

void change_output(ViewState& state, const Settings& changes) {
  if (changes.empty()) return;
  Settings output = state.output;
  for (auto change : changes) {
    if (!is_output_setting(change.first)) {
      refuse("{} is not a setting of the output; those are size, density, dpi and field",
             excerpt(change.first));
    }
    const bool removes = trim(change.second).empty();
    // A density would give another size after each zoom, and soon an impossible one.
    if (change.first == "density") {
      change = {"size", removes ? "" : size_at_density(state.scene, change.second)};
    }
    std::erase_if(output, [&](const auto& old) { return old.first == change.first; });
    if (!removes) output.push_back(change);
  }
  Scene trial;
  apply_settings(trial, output);
  state.output = std::move(output);
}

void frame_whole_scene(ViewState& state) {
  const Image& image = state.scene.image;
  change_output(state, {{"size", fmt::format("{}x{}", image.width, image.height)},
                        {"dpi", image.dpi > 0 ? format_real(image.dpi) : ""}});
}

bool is_poster_size(const Image& image) {
  return image.dpi > 0 || image.width > Image().width || image.height > Image().height;
}

void fit_to_window(ViewState& state, std::int64_t width, std::int64_t height) {
  Scene& scene = state.scene;
  const bool has_scale = scene.view.span || scene.view.zoom || scene.view.bounds;
  const bool fits = has_scale && scene.image.width == width && scene.image.height == height;
  if (!is_cropped(state) || fits) return resize(scene, width, height);
  const Image poster = poster_of(state).image;
  (has_scale ? crop : resize)(scene, poster.width, poster.height);
  surround(scene, width, height);
}

void release_limit(ViewState& state, const Scene& before) {
  Scene& scene = state.scene;
  if (!state.inherited_limit) return;
  if (scene.fractal == before.fractal && !(frame_of(scene).zoom() > frame_of(before).zoom()))
    return;
  state.inherited_limit = false;
  scene.fractal.max_iter.reset();
}

bool is_cropped(const ViewState& state) { return !value_in(state.output, "size").empty(); }

Scene poster_of(const ViewState& state) {
  Scene poster = state.scene;
  if (state.output.empty()) return poster;
  Scene sized;
  sized.image = poster.image;
  apply_settings(sized, state.output);
  crop(poster, sized.image.width, sized.image.height);
  poster.image = sized.image;
  return poster;
}

Scene film_of(Scene poster, bool size_is_chosen) {
  // A window may have odd sides, which H.264 refuses, and paper is no size for a film.
  if (!size_is_chosen || poster.image.dpi > 0) resize(poster, 1920, 1080);
  poster.image.field = Field::count;
  return poster;
}

Settings shown_settings(const ViewState& state) {
  const Settings derived = derived_settings(state);
  Settings shown;
  for (const Setting& setting : setting_table()) {
    const std::string_view key = setting.info.key;
    std::string value = is_output_setting(key) ? value_in(state.output, key)
                                               : join(setting.print(state.scene), "; ");
    if (value.empty() || (key == "span" && is_cropped(state))) value = value_in(derived, key);
    if (value.empty() && !is_output_setting(key)) value = setting.unset;
    shown.emplace_back(key, value);
  }
  return shown;
}

std::string look_of(const Scene& scene) {
  const Settings settings = shortest_settings_of(scene);
  return !settings.empty() && settings[0].first == "look" ? settings[0].second : "";
}

}  // namespace esc::explore
