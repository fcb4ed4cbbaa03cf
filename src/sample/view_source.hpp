// The samples of a view, iterated as they are asked for.
#pragma once

#include "sample/evaluator.hpp"
#include "sample/sample_source.hpp"

namespace esc {

class ViewSource final : public RefinableSource {
 public:
  /// The view has the centre of the evaluator's plan. The evaluator and the control outlive this.
  /// With `jitter`, where a pixel has several samples, each lies at a place in its cell that
  /// depends on the cell's position in the picture alone.
  ViewSource(Frame frame, const Evaluator& evaluator, const Control& control, bool jitter = false);

  void sample_grid(const Rect& rect, int aa, EscapeBuffer& out) const override;
  void sample_places(const Rect& rect, std::span<const int> pixels, int aa,
                     std::span<const int> places, EscapeBuffer& out) const override;

 private:
  Frame frame_;
  const Evaluator& evaluator_;
  const Control& control_;
  bool jitter_;
};

}  // namespace esc
