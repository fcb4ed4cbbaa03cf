// The order in which a film's frames are drawn, and how many are in hand at once.
//
// One encoder can use only a few cores, so a large machine has to feed several. A video's segments
// are therefore taken in groups, and a group is drawn in rounds. Each round has the next frame of
// every segment in the group. With three encoders, and segments of four frames, the rounds are
//
//     0 4 8,  1 5 9,  2 6 10,  3 7 11,  12 16 20,  13 17 21, ...
//
// With one encoder, or none, each round is one frame, and they come in the film's own order.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "zoom/film.hpp"

namespace esc {

/// How an output takes its frames.
struct Intake {
  /// Whether the frames of a segment must come one at a time and in order.
  bool in_order = true;
  std::int64_t first_frame = 0;  ///< of the first segment
  std::int64_t segment_frames = kMaxFrames;
  std::int64_t most_encoders = 1;  ///< segments that it is worth having open at once
  double encoder_bytes = 0;
};

struct Machine {
  int threads = 1;
  double memory_bytes = 0;
};

struct ScheduledFrame {
  std::int64_t frame = 0;
  std::int64_t heading_for = 0;  ///< the last of the frames that follow on from this one
};

class FrameSchedule {
 public:
  /// `frames` are those to draw, in rising order. They must outlive this.
  FrameSchedule(const Film& film, std::span<const std::int64_t> frames, const Intake& intake,
                const Machine& machine);

  [[nodiscard]] std::int64_t rounds() const { return groups_.back().end_round; }
  [[nodiscard]] std::vector<ScheduledFrame> round(std::int64_t index) const;

  [[nodiscard]] std::int64_t rounds_in_flight() const { return rounds_in_flight_; }
  /// If not, one frame is drawn while the one before it is written, which takes the least memory.
  [[nodiscard]] bool draws_several() const { return rounds_in_flight_ > 2; }
  /// About what the frames in hand take, with their encoders.
  [[nodiscard]] double memory_bytes() const { return memory_bytes_; }

 private:
  struct Group {
    std::vector<std::span<const std::int64_t>> segments;
    std::int64_t end_round = 0;
  };

  std::vector<Group> groups_;
  std::int64_t rounds_in_flight_ = 2;
  double memory_bytes_ = 0;
};

}  // namespace esc
