#include "cli/film_options.hpp"

#include <algorithm>
#include <utility>

#include "cli/reference_option.hpp"
#include "sample/auto_stretch.hpp"
#include "scene/fit.hpp"
#include "scene/param_setting.hpp"
#include "zoom/saved_map.hpp"
#include "zoom/soundtrack.hpp"

namespace esc::cli {
namespace {

FilmRequest film_request(const Arguments& arguments) {
  FilmRequest request{
      .from_zoom = arguments.value("from-zoom"),
      .frames = arguments.integer("frames", 1, kMaxFrames),
      .duration = arguments.number("duration", 0, 1e6),
      .fps = arguments.number("fps", 1, 1000).value_or(FilmRequest().fps),
      .hold = arguments.number("hold", 0, 1e6).value_or(0),
      .reverse = arguments.has("reverse"),
      .ease = arguments.has("ease"),
      .spin = arguments.number("spin", -1e6, 1e6).value_or(0),
      .cycle = arguments.number("cycle", -1e5, 1e5).value_or(0),
      .motion_blur = arguments.number("motion-blur", 0, 1).value_or(0),
      .caption = arguments.has("caption"),
      .has_saved_map = arguments.has("map"),
  };
  if (arguments.value("method") == "fast") request.method = Method::fast;
  if (arguments.value("method") == "exact") request.method = Method::exact;
  const auto audio = arguments.value("audio");
  if (audio && !request.frames && !request.duration) request.sound_seconds = audio_seconds(*audio);
  return request;
}

bool has_param(const std::string& scene, const std::string& name) {
  try {
    return Arguments{{scene}, {}, {}}.scene({}).fractal.params.contains(name);
  } catch (const InputError&) {
    return false;  // it may need that very constant; any other mistake is met again
  }
}

/// The flags that name a place are the last key's alone, save constants that the first lacks. With
/// no scene of its own, the last key starts from the first.
std::vector<Key> keys_from(const std::string& start, const Arguments& arguments,
                           const Control& control) {
  Arguments first = arguments;
  first.positionals = {start};
  first.scene_flags = flags_for_every_key(arguments.scene_flags);
  for (const auto& flag : arguments.scene_flags) {
    if (flag.first == "param" && !has_param(start, param_name(flag.second)))
      first.scene_flags.push_back(flag);
  }
  Arguments last = arguments;
  if (last.positionals.empty()) last.positionals = {start};
  // Both get the same warnings about the flags, and one set is enough.
  const bool is_one_file = first.positionals == last.positionals;
  std::vector<Key> keys{{first.scene(is_one_file ? Control() : control), start},
                        {last.scene(control),
                         arguments.positionals.empty() ? "the last scene" : last.positionals[0]}};
  const Scene& from = keys[0].scene;
  Scene& to = keys[1].scene;
  if (is_one_file && (to.view != from.view || to.fractal != from.fractal)) renew_fit(to);
  return keys;
}

}  // namespace

Timeline film_keys(const Arguments& arguments, const Control& control) {
  const auto start = arguments.value("from");
  const auto timeline = arguments.value("timeline");
  if (start && timeline) refuse("--from contradicts --timeline; make that scene the first key");
  if (start) return {keys_from(*start, arguments, control), {*start}};
  if (!timeline) return {{Key{arguments.scene(control), "the scene"}}, {}};
  Arguments base = arguments;
  // The flags are applied together with the timeline's own settings, but a scene may need
  // constants.
  std::erase_if(base.scene_flags, [](const auto& flag) { return flag.first != "param"; });
  Timeline read =
      read_timeline(*timeline, base.scene(arguments.positionals.empty() ? Control() : control),
                    arguments.scene_flags, control);
  read.inputs.push_back(*timeline);
  return read;
}

ZoomOptions zoom_options(const Arguments& arguments) {
  ZoomOptions options{
      .isa = arguments.isa(),
      .resume = arguments.has("resume"),
      .video = {.codec = arguments.value("codec"), .audio = arguments.value("audio")},
      .reference = reference_path(arguments),
      .map = arguments.value("map")};
  if (const auto shard = arguments.value("shard")) options.shard = parse_shard(*shard);
  if (const auto crf = arguments.integer("crf", 1, 51)) options.video.crf = static_cast<int>(*crf);
  return options;
}

Film film_of(std::vector<Key> keys, const Arguments& arguments, const Control& control) {
  const FilmRequest request = film_request(arguments);
  const auto awaits_stretch = [](const Key& key) { return key.scene.view.stretch.is_automatic; };
  if (std::ranges::any_of(keys, awaits_stretch)) plan_film(keys, request, {});
  for (Key& key : keys) {
    if (const auto map = arguments.value("map")) adopt_stretch(key.scene, *map);
    key.scene = resolve_stretch(key.scene, arguments.isa(), control);
  }
  return plan_film(std::move(keys), request, control);
}

}  // namespace esc::cli
