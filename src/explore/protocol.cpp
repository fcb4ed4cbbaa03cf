#include "explore/protocol.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "sample/plan.hpp"
#include "scene/command_line.hpp"
#include "scene/fit.hpp"
#include "scene/looks.hpp"
#include "scene/presets.hpp"
#include "scene/setting_error.hpp"
#include "scene/settings.hpp"
#include "scene/size.hpp"

namespace esc::explore {
namespace {

using Json = nlohmann::json;

constexpr int kMaxNesting = 4;
constexpr std::size_t kMaxCanvasName = 64;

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

void apply_from(const Json& request, const char* key, Scene& scene) {
  if (!request.contains(key)) return;
  apply_settings(scene, request[key].get<Settings>());
}

/// The look that the scene's colours come from, or empty.
std::string look_of(const Scene& scene) {
  const Settings settings = shortest_settings_of(scene);
  return !settings.empty() && settings[0].first == "look" ? settings[0].second : "";
}

/// In the order: scene, move, julia, preset, set, size.
Scene scene_in(const Json& request) {
  Scene scene;
  apply_from(request, "scene", scene);
  if (request.contains("move")) {
    move_view(scene, offset_in(request["move"]), number_in(request["move"], "by", 1e-15, 1e15));
  }
  if (request.contains("julia")) toggle_julia(scene, offset_in(request["julia"]));
  if (request.contains("preset")) {
    const auto name = request["preset"].get<std::string>();
    const Preset* preset = find_preset(name);
    if (preset == nullptr) refuse("there is no preset {}", excerpt(name));
    const std::string look = look_of(scene);
    scene = scene_of(*preset);
    if (!look.empty()) apply_settings(scene, {{"look", look}});
  }
  const Scene before = scene;
  apply_from(request, "set", scene);
  if (scene.color.fit == before.color.fit &&
      (scene.fractal != before.fractal || scene.view != before.view)) {
    renew_fit(scene);
  }
  const auto side = [&](const char* key, std::int64_t own) {
    if (!request.contains("size")) return own;
    return static_cast<std::int64_t>(number_in(request["size"], key, 1, kMaxViewSide));
  };
  resize(scene, side("width", scene.image.width), side("height", scene.image.height));
  scene.image.field = Field::count;
  return scene;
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

}  // namespace

ViewRequest parse_view_request(std::string_view body) {
  try {
    const Json json = Json::parse(body, [](int depth, Json::parse_event_t, Json&) {
      if (depth > kMaxNesting) refuse("the request is nested more than {} deep", kMaxNesting);
      return true;
    });
    if (!json.is_object()) refuse("the request is not a JSON object");
    ViewRequest request{scene_in(json), json.value("canvas", ""), json.value("exportSize", ""),
                        json.value("exportName", "")};
    if (request.canvas.size() > kMaxCanvasName) refuse("the canvas's name is too long");
    check_drawable(request.scene);
    return request;
  } catch (const Json::exception& error) {
    refuse("the request is malformed: {:.300}", error.what());
  }
}

Scene exported_scene(const ViewRequest& request) {
  Scene poster = request.scene;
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
  // A window may have odd sides, which H.264 refuses, and paper is no size for a film.
  Scene film = poster;
  if (request.export_size.empty() || poster.image.dpi > 0) resize(film, 1920, 1080);
  Settings values = all_settings_of(scene);
  values.emplace_back("look", scene.color == Color() ? "none" : look_of(scene));
  return text_of({{"settings", settings_of(scene)},
                  {"values", values},
                  {"zoom", to_decimal(frame_of(scene).zoom(), 3)},
                  {"render", command_line("render", poster) + " -o view.png"},
                  {"film", command_line("zoom", film) + " -o dive.mp4"}});
}

std::string scene_json(const Scene& scene, const std::vector<std::string>& notes) {
  return text_of({{"type", "scene"}, {"settings", settings_of(scene)}, {"notes", notes}});
}

std::string choices_json(const Scene& start) {
  Json choices{{"start", settings_of(start)}, {"preset", preset_names()}};
  for (const char* key : {"formula", "look", "coloring", "palette", "interior", "aa"}) {
    choices[key] = setting_choices(key);
  }
  return text_of(choices);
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
  return text_of({{"type", "progress"}, {"stage", progress.stage}, {"done", progress.done}});
}

std::string file_json(const std::vector<std::string>& notes) {
  return text_of({{"type", "file"}, {"notes", notes}});
}

std::string done_json(const DrawSummary& summary) {
  return text_of({{"type", "done"}, {"maxIter", summary.max_iter}, {"sampled", summary.sampled}});
}

}  // namespace esc::explore
