// Typed formulas by their definition: a reader and a plain loop in MPC numbers, which share nothing
// with the engine's graphs.
#pragma once

#include <mpc.h>

#include <functional>
#include <string>
#include <vector>

#include "support/exact_orbit.hpp"

namespace esc::test {

/// An MPC number as a value.
class Exact {
 public:
  Exact(const DecimalComplex& value, std::int64_t bits);
  Exact(Rounded value, std::int64_t bits);
  Exact(const Exact& other);
  Exact& operator=(Exact other);
  ~Exact() { mpc_clear(value_); }

  [[nodiscard]] mpc_ptr get() { return value_; }
  [[nodiscard]] mpc_srcptr get() const { return value_; }
  [[nodiscard]] std::int64_t bits() const { return mpc_get_prec(value_); }
  [[nodiscard]] bool is_finite() const;
  /// Of a finite number.
  [[nodiscard]] Rounded rounded() const;
  [[nodiscard]] DecimalComplex decimal() const;

  friend Exact operator+(Exact a, const Exact& b);
  friend Exact operator-(Exact a, const Exact& b);

 private:
  mpc_t value_;
};

struct ExactState {
  Exact z, c, previous;
  std::int64_t n = 0;
};

/// Of a fractal whose formulas are all typed, with `*` in every product but those such as 0.4i.
class ExactDynamics {
 public:
  explicit ExactDynamics(const Fractal& fractal);

  /// With the point's precision.
  [[nodiscard]] ExactState start_at(const Exact& point) const;
  void step(ExactState& state) const;
  [[nodiscard]] bool has_escaped(const ExactState& state) const;
  /// The state at which it escapes, or at step `limit`.
  [[nodiscard]] ExactState run(const Exact& point, std::int64_t limit) const;

 private:
  using Function = std::function<Exact(const ExactState&)>;
  class Reader;

  Fractal fractal_;
  Function start_;
  std::vector<Function> steps_;
};

/// As exact_sample. The smooth value is right only for a formula that has a degree.
ExactSample exact_typed_sample(const Scene& scene, double degree, double column, double row);

}  // namespace esc::test
