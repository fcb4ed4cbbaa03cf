// Draws a film's frames, each by its method, and finishes them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "zoom/caption.hpp"
#include "zoom/leveller.hpp"
#include "zoom/mapped_frames.hpp"

namespace esc {

/// What one frame is made from.
struct Shot {
  std::int64_t frame = 0;
  std::shared_ptr<MappedFrames> place{};  ///< null for an exact frame
  MappedFrames::Shot mapped{};
  /// The pixels that the exact frames of a hold share, and whether this shot is to draw them.
  std::shared_ptr<Buffer> still{};
  bool draws_still = false;
};

/// A frame's pixels depend on the film alone, but frames are cheapest in order.
///
/// A frame is planned, sampled, painted and drawn. Work that several frames share is done by the
/// first to be planned. So a shot can take each step once it, and all that were planned before it,
/// have taken the step before.
class Animator {
 public:
  /// The positions that the sampler must be ready for, to draw those frames.
  static Interval reach_of(const Film& film, FrameRange frames);

  /// Probes the colours. The film, the sampler and `control` must outlive it.
  Animator(const Film& film, FrameRange frames, const FilmSampler& sampler, const Control& control);

  /// Is for one thread at a time. Forgets the samples that are of no use to these frames or on
  /// their way.
  std::vector<Shot> plan(std::span<const ScheduledFrame> frames);

  // Several threads may call these at once. They throw Cancelled.
  static void sample(const Shot& shot);
  void paint(const Shot& shot) const;
  /// Writes rows without gaps, in 8 or 16 bits as the scene has it.
  void draw(const Shot& shot, std::byte* out) const;
  void free_spare_memory() const;

 private:
  [[nodiscard]] std::optional<Leveller::Anchor> find_anchor(FrameRange frames) const;
  void plan_still(Shot& shot, std::map<double, std::shared_ptr<Buffer>>& stills);

  const Film& film_;
  const FilmSampler& sampler_;
  const Control& control_;
  std::size_t frame_bytes_;
  FilmColors colors_;
  std::optional<Leveller> leveller_;
  std::optional<Caption> caption_;
  // Those that the last frames to be planned had.
  std::map<int, std::shared_ptr<MappedFrames>> places_;
  std::map<double, std::shared_ptr<Buffer>> stills_;
};

}  // namespace esc
