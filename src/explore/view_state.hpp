// What the page's address holds: the scene in the window, and the few things that a scene can't
// say.
#pragma once

#include <string_view>

#include "scene/settings.hpp"

namespace esc::explore {

struct ViewState {
  Scene scene;      ///< at the window's size
  Settings output;  ///< settings of the poster alone, as they were typed
  /// The iteration limit came with a preset or a file, and suits only the view that it came with.
  bool inherited_limit = false;
};

/// Whether a setting describes the poster, and has no bearing on the picture in the window.
bool is_output_setting(std::string_view key);

inline bool sets_size(const Settings::value_type& setting) {
  return setting.first == "size" || setting.first == "density";
}

/// From a scene's settings, mixed with those of extras_of. Throws InputError.
ViewState state_from(const Settings& settings);
/// The rest of the state, under keys that no scene has: "output-size", "inherited-limit".
Settings extras_of(const ViewState& state);

enum class Origin { typed, pasted };

/// As apply_settings, and then suits the fit and the limit to the new view. A pasted limit is an
/// inherited one, and a typed one stays.
void change_scene(ViewState& state, const Settings& changes, Origin origin, const Control& control);

/// An empty value removes a setting. Throws InputError, and then changes nothing.
void change_output(ViewState& state, const Settings& changes);

/// Makes the scene's own size the poster's, and so frames all of it.
void frame_whole_scene(ViewState& state);
/// Whether a file's size is for printing or larger than the default, and so not just a window's.
bool is_poster_size(const Image& image);

/// Gives the scene the window's size. A poster keeps its framing, and if the scene leaves its scale
/// open, holds the whole set.
void fit_to_window(ViewState& state, std::int64_t width, std::int64_t height);

/// Makes an inherited limit automatic if the scene is now deeper than `before`, or another fractal.
void release_limit(ViewState& state, const Scene& before);

/// Whether an output size is chosen, so that the poster is a part of the window.
bool is_cropped(const ViewState& state);
/// What the download, the scene file and the `render` command draw. Throws InputError.
Scene poster_of(const ViewState& state);
/// `poster` at a size for video: its own if that was chosen in pixels, and otherwise 1920x1080.
Scene film_of(Scene poster, bool size_is_chosen);

/// What each setting's control shows, in the order of the table of settings. Unlike a scene's own
/// settings, these include what follows from others, such as the span of a view that has a zoom.
Settings shown_settings(const ViewState& state);

/// The look that the scene's colours come from, or empty.
std::string look_of(const Scene& scene);

}  // namespace esc::explore
