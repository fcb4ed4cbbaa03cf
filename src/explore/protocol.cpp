#include "explore/protocol.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "color/palette.hpp"
#include "color/quantize.hpp"
#include "explore/job.hpp"
#include "explore/pasted_text.hpp"
#include "sample/plan.hpp"
#include "scene/command_line.hpp"
#include "scene/palettes.hpp"
#include "scene/presets.hpp"
#include "scene/setting_error.hpp"
#include "scene/setting_table.hpp"
#include "scene/size.hpp"
#include "scene/values.hpp"

namespace esc::explore {
namespace {

using Json = nlohmann::json;

constexpr int kMaxNesting = 4;
constexpr std::size_t kMaxCanvasName = 64;
/// Beyond this many, the gradient editor could not tell its handles apart.
constexpr std::size_t kMaxEditedStops = 32;
constexpr std::size_t kSwatchColors = 64;

/// Messages may quote bytes from a file that is not UTF-8.
std::string text_of(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

double number_in(const Json& object, const char* key, double low, double high) {
  const double value = object.at(key).get<double>();
  if (value < low || value > high) refuse("'{}' is not between {} and {}", key, low, high);
  return value;
}

Offset offset_in(const Json& object) {
  return {number_in(object, "x", -1e15, 1e15), number_in(object, "y", -1e15, 1e15)};
}

Settings settings_at(const Json& request, const char* key) {
  return request.contains(key) ? request[key].get<Settings>() : Settings();
}

void choose_preset(ViewState& state, const std::string& name) {
  const Preset* preset = find_preset(name);
  if (preset == nullptr) refuse("there is no preset {}", excerpt(name));
  const std::string look = look_of(state.scene);
  const int depth = state.scene.image.depth;
  state.scene = scene_of(*preset);
  state.scene.image.depth = depth;
  state.inherited_limit = true;
  // Some presets are there to show their colouring.
  const bool takes_look = state.scene.color.coloring == Color().coloring;
  if (takes_look && !look.empty()) apply_settings(state.scene, {{"look", look}});
}

/// In the order: scene, move, julia, preset, paste, set, output, size.
ViewState state_in(const Json& request, const Control& control) {
  ViewState state = state_from(settings_at(request, "scene"));
  Scene& scene = state.scene;
  const Scene before = scene;
  if (request.contains("move")) {
    move_view(scene, offset_in(request["move"]), number_in(request["move"], "by", 1e-15, 1e15));
  }
  if (request.contains("julia")) toggle_julia(scene, offset_in(request["julia"]));
  release_limit(state, before);
  if (request.contains("preset")) choose_preset(state, request["preset"].get<std::string>());
  if (request.contains("paste")) apply_pasted(state, request["paste"].get<std::string>(), control);
  if (request.contains("set")) {
    change_scene(state, settings_at(request, "set"), Origin::typed, control);
  }
  const auto side = [&](const char* key, std::int64_t own) {
    if (!request.contains("size")) return own;
    return static_cast<std::int64_t>(number_in(request["size"], key, 1, kMaxViewSide));
  };
  change_output(state, settings_at(request, "output"));
  fit_to_window(state, side("width", scene.image.width), side("height", scene.image.height));
  scene.image.field = Field::count;
  return state;
}

void check_drawable(const Scene& scene) {
  validate(scene);
  const Image& image = scene.image;
  if (std::max(image.width, image.height) > kMaxViewSide ||
      image.width * image.height > kMaxViewPixels) {
    refuse("{}x{} is too large for the explorer, which stops at 3840x2160; use 'escapade render'",
           image.width, image.height);
  }
  plan_sampling(scene);  // refuses a view that is too fine
}

/// Gives `read` the body as an object, and turns the library's errors into ours.
template <class Read>
auto read_request(std::string_view body, const Read& read) {
  try {
    const Json json = Json::parse(body, [](int depth, Json::parse_event_t, Json&) {
      if (depth > kMaxNesting) refuse("the request is nested more than {} deep", kMaxNesting);
      return true;
    });
    if (!json.is_object()) refuse("the request is not a JSON object");
    return read(json);
  } catch (const Json::exception& error) {
    refuse("the request is malformed: {:.300}", error.what());
  }
}

/// Evenly spaced over one turn, and blended as in the picture.
std::vector<std::string> swatch_of(const Palette& palette) {
  std::vector<std::string> colors;
  for (const LinearRgb color : gradient_table(palette, kSwatchColors)) {
    colors.push_back(format_color(to_rgb8(Light{color.r, color.g, color.b, 0})));
  }
  return colors;
}

Json gradient_of(const Palette& palette) {
  const std::vector<ColorStop> stops = stops_of(palette);
  Json edited = Json::array();
  for (const ColorStop& stop : stops) {
    if (stops.size() > kMaxEditedStops) break;
    edited.push_back({{"position", stop.position}, {"color", format_color(stop.color)}});
  }
  return {{"swatch", swatch_of(palette)}, {"count", stops.size()}, {"stops", edited}};
}

Json control_of(const Setting& setting) {
  const SettingInfo& info = setting.info;
  const std::vector<std::string> usual = setting.print(Scene());
  Json control{{"key", info.key},
               {"section", info.section},
               {"form", info.value},
               {"help", info.help},
               {"choices", setting_choices(info.key)},
               {"usual", usual.empty() ? setting.unset : usual.front()},
               {"output", is_output_setting(info.key)}};
  if (const SliderRange& range = setting.slider; range.low < range.high) {
    control["slider"] = {
        {"low", range.low}, {"high", range.high}, {"logarithmic", range.logarithmic}};
  }
  return control;
}

}  // namespace

ViewRequest parse_view_request(std::string_view body) {
  return read_request(body, [](const Json& json) {
    ViewRequest request;
    static_cast<ViewState&>(request) = state_in(json, collecting({}, request.notes));
    request.canvas = json.value("canvas", "");
    request.export_size = json.value("exportSize", "");
    request.export_name = json.value("exportName", "");
    if (json.contains("toward")) request.toward = number_in(json, "toward", 0, 1);
    if (request.canvas.size() > kMaxCanvasName) refuse("the canvas's name is too long");
    check_drawable(request.scene);
    return request;
  });
}

TimelineRequest parse_timeline_request(std::string_view body) {
  return read_request(body, [](const Json& json) {
    const ViewState view = state_from(settings_at(json, "scene"));
    TimelineRequest request{{}, film_of(poster_of(view), is_cropped(view)).image};
    for (const Json& settings : json.at("keys")) {
      const auto name = json.at("names").at(request.keys.size()).get<std::string>();
      try {
        request.keys.push_back(
            {film_of(poster_of(state_from(settings.get<Settings>())), true), name});
      } catch (const InputError& error) {
        refuse("the bookmark {}: {}", excerpt(name), error.what());
      }
    }
    return request;
  });
}

Scene exported_scene(const ViewRequest& request) {
  Scene poster = poster_of(request);
  if (request.export_size.empty()) return poster;
  const Size size = for_setting("size", [&] { return parse_size(request.export_size, 300); });
  if (size.height == 0) throw SettingError("size", "give the height too");
  resize(poster, size.width, size.height);
  poster.image.dpi = size.dpi;
  return poster;
}

std::string view_json(const ViewRequest& request) {
  const Scene& scene = request.scene;
  const Scene poster = exported_scene(request);
  const Scene film = film_of(poster, is_cropped(request) || !request.export_size.empty());
  Settings values = all_settings_of(scene);
  const Settings shown = shown_settings(request);
  values.push_back(*std::ranges::find(shown, "look", &Settings::value_type::first));
  const Image& image = poster.image;
  Json output{{"width", image.width}, {"height", image.height}, {"dpi", image.dpi}};
  if (is_cropped(request)) {
    const Offset share = crop_of(scene.image, image.width, image.height);
    output["crop"] = {{"width", share.x}, {"height", share.y}};
  }
  const bool numbers =
      std::ranges::count(request.output, "field", &Settings::value_type::first) > 0;
  return text_of(
      {{"settings", settings_of(scene)},
       {"extras", extras_of(request)},
       {"values", values},
       {"shown", shown},
       {"gradient", gradient_of(scene.color.palette)},
       {"output", output},
       {"notes", request.notes},
       {"zoom", to_decimal(frame_of(scene).zoom(), 3)},
       {"render", command_line("render", poster) + (numbers ? " -o view.npy" : " -o view.png")},
       {"film", command_line("zoom", film) + " -o dive.mp4"}});
}

std::string scene_json(const Scene& scene, const std::vector<std::string>& notes) {
  ViewState state{scene, {}, true};
  if (is_poster_size(scene.image)) frame_whole_scene(state);
  return text_of({{"type", "scene"},
                  {"settings", settings_of(scene)},
                  {"extras", extras_of(state)},
                  {"notes", notes}});
}

std::string choices_json(const ViewState& start) {
  Json choices{{"start", settings_of(start.scene)},
               {"startExtras", extras_of(start)},
               {"preset", preset_names()}};
  for (const char* key : {"formula", "look", "coloring", "palette", "interior", "aa"}) {
    choices[key] = setting_choices(key);
  }
  for (const Setting& setting : setting_table()) choices["controls"].push_back(control_of(setting));
  for (const std::string& name : palette_names()) choices["swatches"][name] = swatch_of({name, {}});
  return text_of(choices);
}

std::string palette_json(const Palette& palette, const std::vector<std::string>& gradients,
                         const std::vector<std::string>& notes) {
  Scene scene;
  scene.color.palette = palette;
  Settings settings = all_settings_of(scene);
  std::erase_if(settings, [](const auto& each) { return !is_one_of(each.first, "palette blend"); });
  return text_of({{"settings", settings}, {"gradients", gradients}, {"notes", notes}});
}

std::string timeline_json(const std::string& text, const std::vector<std::string>& notes) {
  return text_of({{"text", text}, {"notes", notes}});
}

std::string error_json(const std::exception& error) {
  const auto* setting = dynamic_cast<const SettingError*>(&error);
  return text_of({{"type", "error"},
                  {"error", error.what()},
                  {"key", setting != nullptr ? setting->key() : ""}});
}

std::string patch_json(const Patch& patch) {
  return text_of({{"type", "patch"},
                  {"stride", patch.stride},
                  {"columns", patch.columns},
                  {"rows", patch.rows},
                  {"firstRow", patch.first_row}});
}

std::string progress_json(const Progress& progress) {
  return text_of({{"type", "progress"},
                  {"stage", progress.stage},
                  {"done", progress.done},
                  {"total", progress.total}});
}

std::string ticket_json(const std::string& ticket) {
  return text_of({{"type", "ticket"}, {"ticket", ticket}});
}

std::string file_json(const std::vector<std::string>& notes) {
  return text_of({{"type", "file"}, {"notes", notes}});
}

std::string done_json(const DrawSummary& summary) {
  return text_of({{"type", "done"}, {"maxIter", summary.max_iter}, {"sampled", summary.sampled}});
}

}  // namespace esc::explore
