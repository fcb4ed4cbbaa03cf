// A film's colours that follow the view: a fit, or the `histogram` colouring. The view is probed
// once or twice a doubling, and the results are blended in between. In a slow film each frame's own
// would flicker, and one for the whole film would leave any single frame a sliver of the palette.
#pragma once

#include <array>
#include <map>
#include <memory>

#include "color/colorizer.hpp"
#include "sample/evaluator.hpp"
#include "zoom/film.hpp"

namespace esc {

/// It is used in the same three steps as the Animator.
class MovingColors {
 public:
  struct Probed {
    Histogram histogram;
    Fit fit;
  };
  struct Key {
    double position = 0;
    std::shared_ptr<Probed> probed;
    bool is_new = false;  ///< so its holder is to sample it
  };
  /// Those on either side of a frame.
  using Keys = std::array<Key, 2>;

  MovingColors(const Film& film, const Evaluator& evaluator, const Control& control);

  Keys plan(double position);
  /// Forgets the keys that no frame was planned with since the last call.
  void forget_unused();

  void sample(const Keys& keys) const;
  [[nodiscard]] Colorizer colors_at(const Keys& keys, double position) const;

 private:
  [[nodiscard]] double index_before(double position) const;
  Key key(double index);

  const Film& film_;
  const Evaluator& evaluator_;
  const Control& control_;
  double intervals_;
  std::map<double, std::shared_ptr<Probed>> used_, earlier_;
};

}  // namespace esc
