// The fast method: draws the frames of one place from its exponential map.
//
// Colours that stay put are painted on each strip once. Colours that move are painted on all that a
// frame reads, which is eight times its own pixels. So a slow film is painted only a few times a
// doubling, and its frames dissolve from one painting to the next.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "zoom/film_colors.hpp"
#include "zoom/frame_schedule.hpp"
#include "zoom/resampler.hpp"

namespace esc {

/// For a passage that is drawn by the fast method.
ExponentialMap::Memory map_memory_of(const Film& film, const Passage& passage);

/// It is used in the same steps as the Animator, and must outlive its shots.
class MappedFrames {
  struct Painting;

 public:
  struct Shot {
    std::vector<Layer> layers;
    std::vector<std::shared_ptr<Painting>> paintings;  ///< that the layers read
    std::vector<Painting*> new_paintings;              ///< those that no earlier shot had
  };

  /// The arguments must outlive it. `position` is any in the place that `colors` covers.
  MappedFrames(const Film& film, int place, const MapSource& source, const FilmColors& colors,
               double position);

  std::vector<Shot> plan(std::span<const ScheduledFrame> frames);
  void sample(const Shot& shot) const;
  void paint(const Shot& shot) const;
  void draw(const Shot& shot, std::byte* out) const { resampler_.draw(shot.layers, out); }
  void free_spare_memory() const;

 private:
  /// The position whose colours a painting has, and the positions at which it is seen.
  using Subject = std::pair<double, Interval>;

  /// One moment of a frame, which dissolves from its first subject to its second, if it has two.
  struct Exposure {
    double position = 0;
    std::vector<Subject> subjects;
    double dissolve = 0;
  };

  [[nodiscard]] std::vector<Exposure> exposures_of(std::int64_t frame);
  [[nodiscard]] double paint_steps(const Passage& passage);
  [[nodiscard]] Placement placement_at(double position) const;
  [[nodiscard]] std::vector<RowRange> rows_of(Interval positions) const;

  const Film& film_;
  const FilmColors& colors_;
  std::optional<Colorizer> fixed_colors_;
  ExponentialMap map_;
  Resampler resampler_;
  Placement origin_;  ///< the depth and the rotation of a frame that is placed at 0
  std::map<const Passage*, double> paint_steps_;
  mutable Pool<Buffer> texels_;
  std::map<Subject, std::shared_ptr<Painting>> paintings_;  ///< of the last frames to be planned
};

}  // namespace esc
