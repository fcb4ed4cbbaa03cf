// A film as a plain value: which scene each frame shows.
//
// A position says how far along its way the film is: 0 at the first key, 1 at the second, and so
// on. Holds and easing decide only which position a frame has.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "zoom/keys.hpp"
#include "zoom/move.hpp"

namespace esc {

inline constexpr std::int64_t kMaxFrames = 10'000'000;
inline constexpr std::int64_t kMaxFrameSide = 16384;

enum class Method { fast, exact };

/// From `first` up to, but not including, `end`.
struct FrameRange {
  std::int64_t first = 0, end = 0;

  [[nodiscard]] std::int64_t size() const { return end - first; }
};

/// Of positions or of depths, with both ends.
struct Interval {
  double low = 0, high = 0;

  auto operator<=>(const Interval&) const = default;
};

/// When a move happens.
struct Timing {
  std::int64_t departure = 0, arrival = 0;  ///< frames
  Ease ease = Ease::none;
  Interval share;  ///< of all the film's movement
};

/// A run of positions that is drawn in one way.
struct Passage {
  double begin = 0, end = 1;
  double frames = 1;
  double doublings = 0;        ///< that the depth changes by, up and down together
  std::optional<int> place{};  ///< if it is pure zoom
};

/// All the pure zoom about one centre, which one reference orbit and one map can serve.
struct FilmPlace {
  double anchor = 1;   ///< the last position here
  double deepest = 1;  ///< a position
  /// Whether a point's colour changes from frame to frame.
  bool colors_move = false;
  Method method = Method::fast;
};

struct Film {
  Scene scene;            ///< of the last key; without bounds, so that pixels are square
  std::string from_zoom;  ///< of a straight dive; empty if the film has keys of its own
  std::vector<Move> moves{};
  std::vector<Timing> timings{};  ///< for each move
  std::vector<Passage> passages{};
  std::vector<FilmPlace> places{};
  std::int64_t moving_frames = 1;
  std::int64_t held_frames = 0;
  double fps = 30;
  bool reverse = false;    ///< begin at the scene
  double spin = 0;         ///< degrees that the view turns on its way to the scene
  double cycle = 0;        ///< turns that the palette shifts meanwhile
  double motion_blur = 0;  ///< the share of a frame's time that the shutter is open
  bool caption = false;
  bool has_saved_map = false;

  [[nodiscard]] std::int64_t frames() const { return moving_frames + held_frames; }
  [[nodiscard]] double last_position() const { return static_cast<double>(moves.size()); }
  /// `part` is how much of the time to the next frame has passed.
  [[nodiscard]] double position_of(std::int64_t frame, double part = 0) const;
  /// The positions that those frames see, while their shutters are open.
  [[nodiscard]] Interval positions_of(FrameRange range) const;

  [[nodiscard]] Scene scene_at(double position) const;
  /// log2 of the zoom.
  [[nodiscard]] double depth_at(double position) const;
  /// In degrees.
  [[nodiscard]] double rotation_at(double position) const;
  /// Where two passages meet, the earlier.
  [[nodiscard]] const Passage& passage_at(double position) const;
  /// Whether it is drawn by the fast method.
  [[nodiscard]] bool is_mapped(const Passage& passage) const {
    return passage.place && places[*passage.place].method == Method::fast;
  }
  [[nodiscard]] bool colors_move(const Passage& passage) const {
    return !passage.place || places[*passage.place].colors_move;
  }
  /// The place whose map a frame is drawn from; none if it is drawn exactly.
  [[nodiscard]] std::optional<int> mapped_place_of(std::int64_t frame) const;
  /// The depths that a place is seen at, among those positions; none if it is not seen there.
  [[nodiscard]] std::optional<Interval> depths_at(int place, Interval positions) const;
  /// How many moments a frame is the average of.
  [[nodiscard]] int exposures_of(std::int64_t frame) const;

  /// Whether the colours come from probes of the views on the way.
  [[nodiscard]] bool colors_follow_view() const;
  /// False for the films that release 1.0 could make, which must come out the same. They have every
  /// sample painted for every frame.
  [[nodiscard]] bool may_paint_less() const;
  /// Colours that move are painted on a map in this many steps along a passage, and frames dissolve
  /// from one painting to the next. 0 means that each frame has a painting of its own.
  [[nodiscard]] double paint_steps(const Passage& passage) const;
  /// "fast", "exact" or "fast and exact"
  [[nodiscard]] std::string methods() const;
  /// All that decides the frames besides the scene, under the names of its flags.
  [[nodiscard]] std::map<std::string, std::string> description() const;
};

}  // namespace esc
