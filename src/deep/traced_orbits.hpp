// The reference orbits of a view, as far as they have been computed.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "base/archive.hpp"
#include "base/control.hpp"
#include "deep/deep_view.hpp"

namespace esc {

class References;

/// There is one kind for the polynomials that have a tuned kernel, and one for other formulas.
class TracedOrbits {
 public:
  explicit TracedOrbits(DeepView view) : view_(std::move(view)) {}
  TracedOrbits(const TracedOrbits&) = delete;
  TracedOrbits& operator=(const TracedOrbits&) = delete;
  virtual ~TracedOrbits() = default;

  [[nodiscard]] const DeepView& view() const { return view_; }

  /// Whether they are long enough for that iteration limit.
  [[nodiscard]] virtual bool have_reached(std::int64_t max_iter) const = 0;
  /// Goes on until they are. `pause` is called every few milliseconds, and may throw or save them.
  /// After any other exception they must not be used.
  virtual void run_to(std::int64_t max_iter, const std::function<void()>& pause) = 0;
  /// For a limit that they have reached, and a tolerance no higher than the view's. Throws
  /// Cancelled.
  [[nodiscard]] virtual std::shared_ptr<const References> references(
      std::int64_t max_iter, double tolerance, const Control& control) const = 0;

  /// Of all the orbits together.
  [[nodiscard]] virtual std::int64_t steps() const = 0;
  /// The most memory that they and their references take, as they stand.
  [[nodiscard]] virtual std::size_t bytes() const = 0;
  /// Reads only into new orbits of the same view.
  virtual void transfer(Archive& archive) = 0;

 private:
  DeepView view_;
};

}  // namespace esc
