// A zoom as a plain value: which scene each frame shows.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "base/control.hpp"
#include "scene/scene.hpp"

namespace esc {

inline constexpr std::int64_t kMaxFrames = 10'000'000;
inline constexpr std::int64_t kMaxFrameSide = 16384;

enum class Method { fast, exact };

/// What the user asks for. What is left empty is chosen to suit the scene.
struct FilmRequest {
  std::optional<std::string> from_zoom{};
  std::optional<std::int64_t> frames{};
  std::optional<double> duration{};
  double fps = 30;
  double hold = 0;  ///< seconds
  bool reverse = false;
  bool ease = false;
  double spin = 0;
  double cycle = 0;
  std::optional<Method> method{};
};

struct Film {
  Scene scene;  ///< without bounds, so that pixels are square
  std::string from_zoom;
  std::int64_t moving_frames = 1;
  std::int64_t held_frames = 0;
  double fps = 30;
  bool reverse = false;  ///< begin at the scene
  bool ease = false;
  double spin = 0;   ///< degrees that the view turns on its way to the scene
  double cycle = 0;  ///< turns that the palette shifts meanwhile
  Method method = Method::fast;

  [[nodiscard]] std::int64_t frames() const { return moving_frames + held_frames; }
  /// From the start to the scene; negative if the start is the deeper.
  [[nodiscard]] double doublings() const;
  /// How far along a frame is: 0 at `from_zoom`, and 1 at the scene.
  [[nodiscard]] double position_of(std::int64_t frame) const;
  [[nodiscard]] Scene scene_at(double position) const;
  /// Whether the colours come from probes of the views on the way.
  [[nodiscard]] bool colors_follow_view() const;
  /// Whether a point's colour changes from frame to frame.
  [[nodiscard]] bool colors_move() const;
  /// All that decides the frames besides the scene, under the names of its flags.
  [[nodiscard]] std::map<std::string, std::string> description() const;
};

/// The scene's stretch must be in numbers. Throws InputError.
Film plan_film(const Scene& scene, const FilmRequest& request, const Control& control);

/// From `first` up to, but not including, `end`.
struct FrameRange {
  std::int64_t first = 0, end = 0;

  [[nodiscard]] std::int64_t size() const { return end - first; }
};

}  // namespace esc
