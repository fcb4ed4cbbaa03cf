// Draws a film's frames, by either method.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "deep/reference_cache.hpp"
#include "kernel/isa.hpp"
#include "zoom/exponential_map.hpp"
#include "zoom/frame_schedule.hpp"
#include "zoom/moving_colors.hpp"

namespace esc {

/// For the deepest view, with a limit that is high enough on the way there: passing close to a
/// minibrot can take more iterations than the destination does.
std::shared_ptr<const Evaluator> prepare_film(const Film& film, Isa isa, const Control& control,
                                              ReferenceCache& references);

/// What one frame is made from.
struct Shot {
  double position = 0;
  MovingColors::Keys color_keys{};
  ExponentialMap::Window window{};
};

/// A frame's pixels depend on the film alone, but frames are cheapest in order. One reference orbit
/// and one iteration limit serve them all, so nothing pops from one to the next.
///
/// A frame is planned, sampled and drawn. Samples that several frames share are taken by the first
/// to be planned, so a shot can be drawn once it and all that were planned before it are sampled.
class Animator {
 public:
  /// Throws InputError as prepare_evaluator does.
  Animator(const Film& film, Isa isa, const Control& control, ReferenceCache& references);
  ~Animator();
  Animator(const Animator&) = delete;
  Animator& operator=(const Animator&) = delete;

  /// Is quick, and for one thread at a time. Forgets the samples that are of no use to these frames
  /// or on their way.
  std::vector<Shot> plan(std::span<const ScheduledFrame> frames);

  // Several threads may call these at once. They throw Cancelled.
  void sample(const Shot& shot) const;
  /// Writes rows without gaps, in 8 or 16 bits as the scene has it.
  void draw(Shot shot, std::byte* out) const;
  void free_spare_memory() const;

  [[nodiscard]] std::int64_t max_iter() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace esc
