// All that the perturbation kernels need to know about a deep view.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "deep/deep_view.hpp"
#include "deep/orbit_endings.hpp"

namespace esc {

struct GeneralReferences;
class TunedReference;

/// It never changes, so any number of threads and evaluators may hold one. A ReferenceCache makes
/// it.
class References {
 public:
  /// The orbit of the centre, and in a Julia set also that of 0.
  using Tuned = std::vector<std::shared_ptr<const TunedReference>>;

  References(DeepView view, Tuned tuned);
  References(DeepView view, std::shared_ptr<const GeneralReferences> general);

  /// The one that the orbits were computed for, which may lie beside the one being drawn.
  [[nodiscard]] const DeepView& view() const { return view_; }
  /// Null for the polynomials that have a tuned kernel. They have the next two instead.
  [[nodiscard]] const GeneralReferences* general() const { return general_.get(); }
  /// The orbit of the view's centre.
  [[nodiscard]] ReferenceView center() const;
  /// The orbit of 0, which is the centre's except in a Julia set.
  [[nodiscard]] ReferenceView critical() const;
  /// The steps of the centre's orbit.
  [[nodiscard]] std::int64_t center_length() const { return center_length_; }
  /// The steps of all the orbits together.
  [[nodiscard]] std::int64_t steps() const;
  /// Whether the orbits are long enough for that iteration limit.
  [[nodiscard]] bool serve(std::int64_t max_iter) const;
  /// Whether they all end by themselves within that limit.
  [[nodiscard]] bool end_within(std::int64_t max_iter) const;
  /// Whether one was cut short with no end in sight.
  [[nodiscard]] bool have_stalled() const;

 private:
  struct End {
    std::int64_t length;
    Ending ending;
  };

  DeepView view_;
  Tuned tuned_;
  std::shared_ptr<const GeneralReferences> general_;
  std::int64_t center_length_;
  std::vector<End> ends_;
};

}  // namespace esc
