// A film's colours at each position. A fit, and the `histogram` colouring, follow the view: it is
// probed once or twice a doubling, and the results are blended in between. In a slow film each
// frame's own would flicker, and one for the whole film would leave any single frame a sliver of
// the palette.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "color/colorizer.hpp"
#include "zoom/film_sampler.hpp"

namespace esc {

class FilmColors {
 public:
  /// Probes the views that those positions depend on. Both arguments must outlive it.
  FilmColors(const Film& film, const FilmSampler& sampler, Interval positions,
             const Control& control);

  /// The positions that the constructor may probe, and that paintings for those positions may show.
  static Interval reach_of(const Film& film, Interval positions);

  /// Several threads may call these at once.
  [[nodiscard]] Colorizer at(double position) const;
  /// The colours of a scatter over the view.
  [[nodiscard]] std::vector<Rgb8> probe(double position, int count) const;

 private:
  struct Probed {
    double position = 0;
    Histogram histogram{};
    Fit fit{};
  };

  const Film& film_;
  const FilmSampler& sampler_;
  std::vector<Probed> probes_;  ///< in order
};

}  // namespace esc
