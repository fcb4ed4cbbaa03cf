// The JSON that the page and the server exchange. page/api.js has the same shapes as types.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "explore/canvas.hpp"

namespace esc::explore {

inline constexpr std::size_t kMaxRequestBytes = std::size_t{2} << 20;
inline constexpr std::int64_t kMaxViewSide = 8192;
inline constexpr std::int64_t kMaxViewPixels = std::int64_t{3840} * 2160;

/// A scene, with the changes that the page asked for already made.
struct ViewRequest {
  Scene scene;              ///< small enough to draw, and not too deep for its formula
  std::string canvas;       ///< which of the page's pictures it is for
  std::string export_size;  ///< for the commands; empty for the view's own
  std::string export_name;  ///< of a scene file, whose ending picks the format
};

/// Throws InputError. Reads no file, whatever the request names.
ViewRequest parse_view_request(std::string_view body);

/// At the size that its file and its commands are to have. Throws InputError.
Scene exported_scene(const ViewRequest& request);

/// The scene's settings and its commands.
std::string view_json(const ViewRequest& request);
/// A scene as it was read or found.
std::string scene_json(const Scene& scene, const std::vector<std::string>& notes = {});
/// What the controls offer, and the scene to start with.
std::string choices_json(const Scene& start);
/// Names the setting at fault, if there is one.
std::string error_json(const std::exception& error);

// Messages of a stream, each with its "type". So are those of scene_json and error_json.
std::string patch_json(const Patch& patch);
std::string progress_json(const Progress& progress);
std::string done_json(const DrawSummary& summary);
std::string file_json(const std::vector<std::string>& notes = {});
inline constexpr std::string_view kCancelledJson = R"({"type":"cancelled"})";

}  // namespace esc::explore
