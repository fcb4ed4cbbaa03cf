// All that the perturbation kernel needs to know about a deep view, as a value that can be shared
// and extended.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "deep/deep_view.hpp"
#include "deep/orbit_tracer.hpp"

namespace esc {

struct GeneralReferences;

/// Nobody sees it change, so any number of threads and evaluators may hold one.
class References {
 public:
  /// The references for that iteration limit. They come out the same with or without `earlier`,
  /// which is returned if it is just what is wanted, and extended if it is shorter. Give up your
  /// own pointer to it, or it must be copied first. Throws as OrbitTracer does.
  static std::shared_ptr<References> obtain(const DeepView& view, std::int64_t max_iter,
                                            std::shared_ptr<References> earlier,
                                            const Control& control);

  /// With no orbits yet.
  explicit References(DeepView view) : view_(std::move(view)) {}

  [[nodiscard]] const DeepView& view() const { return view_; }
  /// Null for the polynomials that have a tuned kernel. They have the next two instead.
  [[nodiscard]] const GeneralReferences* general() const { return general_.get(); }
  /// The orbit of the view's centre.
  [[nodiscard]] ReferenceView center() const { return references_.front().view(); }
  /// The orbit of 0, which is the centre's except in a Julia set.
  [[nodiscard]] ReferenceView critical() const { return references_.back().view(); }
  /// The steps of the centre's orbit.
  [[nodiscard]] std::int64_t center_length() const;
  /// Whether the orbits are long enough for that iteration limit.
  [[nodiscard]] bool serve(std::int64_t max_iter) const;
  /// Whether one was cut short with no end in sight.
  [[nodiscard]] bool have_stalled() const;

 private:
  struct Reference {
    [[nodiscard]] const ReferenceOrbit& orbit() const { return tracer.orbit(); }
    [[nodiscard]] ReferenceView view() const;

    OrbitTracer tracer;
    std::vector<SkipNode> tree{};
  };

  /// Whether `test` holds for the length and the ending of any orbit.
  template <class Test>
  [[nodiscard]] bool any_orbit(Test test) const;
  /// Whether an orbit goes further than that limit would take it.
  [[nodiscard]] bool exceed(std::int64_t max_iter) const;
  void extend(std::int64_t max_iter, const Control& control);
  void extend(const Expression& step, std::size_t index, const OrbitRequest& request,
              std::int64_t max_iter, const Control& control);

  DeepView view_;
  std::vector<Reference> references_;
  std::shared_ptr<const GeneralReferences> general_;
};

}  // namespace esc
