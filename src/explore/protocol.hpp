// The JSON that the page and the server exchange. page/api.js has the same shapes as types.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "explore/canvas.hpp"
#include "explore/view_state.hpp"
#include "zoom/keys.hpp"

namespace esc::explore {

inline constexpr std::size_t kMaxRequestBytes = std::size_t{2} << 20;
inline constexpr std::int64_t kMaxViewSide = 8192;
inline constexpr std::int64_t kMaxViewPixels = std::int64_t{3840} * 2160;

/// A view, with the changes that the page asked for already made. Its scene is small enough to
/// draw, and not too deep for its formula.
struct ViewRequest : ViewState {
  std::vector<std::string> notes;  ///< warnings about those changes
  std::string canvas;              ///< which of the page's pictures it is for
  /// For scripts: a size for the commands that keeps the view's shorter side, and so crops nothing.
  std::string export_size;
  std::string export_name;  ///< of a scene file, whose ending picks the format
  double toward = 1;        ///< how far to go to a minibrot
};

struct TimelineRequest {
  std::vector<Key> keys;
  Image film;  ///< gives the size
};

/// Throws InputError. Reads no file, whatever the request names.
ViewRequest parse_view_request(std::string_view body);
TimelineRequest parse_timeline_request(std::string_view body);

/// At the size that its file and its commands are to have. Throws InputError.
Scene exported_scene(const ViewRequest& request);

/// The scene's settings, what the controls show, and its commands.
std::string view_json(const ViewRequest& request);
/// A scene as it was read or found, with the extras that it brings to a view.
std::string scene_json(const Scene& scene, const std::vector<std::string>& notes = {});
/// The table of settings, the presets and palettes, and the view to start with.
std::string choices_json(const ViewState& start);
/// The settings that choose a palette, and the gradients that its file holds.
std::string palette_json(const Palette& palette, const std::vector<std::string>& gradients,
                         const std::vector<std::string>& notes);
std::string timeline_json(const std::string& text, const std::vector<std::string>& notes);
/// Names the setting at fault, if there is one.
std::string error_json(const std::exception& error);

// Messages of a stream, each with its "type". So are those of scene_json and error_json.
std::string patch_json(const Patch& patch);
std::string progress_json(const Progress& progress);
std::string done_json(const DrawSummary& summary);
std::string ticket_json(const std::string& ticket);
std::string file_json(const std::vector<std::string>& notes = {});
inline constexpr std::string_view kCancelledJson = R"({"type":"cancelled"})";

}  // namespace esc::explore
