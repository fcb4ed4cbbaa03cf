// Tells when a reference orbit of any formula has settled on an attracting cycle.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "deep/general/linear_run.hpp"

namespace esc {

/// Brent's method, with the checkpoint where the orbit comes nearest to a critical point. It has
/// settled once a disc about the checkpoint maps well inside itself.
class AttractionDetector {
 public:
  struct State {
    WidePoint z, previous;  ///< z is taken from its critical point, where there is one
    int phase, critical_orbit;
    double height;
  };

  /// Takes the state at step n, and the step that led to it.
  bool has_settled(std::int64_t n, const State& state, const LinearRun& step) {
    if (n >= window_end_ || state.height < checkpoint_.height - 1) {
      if (n >= window_end_) window_end_ = 2 * n + 1;
      checkpoint_ = state;
      cycle_ = {};
      returns_ = 0;
      return false;
    }
    cycle_ = cycle_.then(step, false);
    const auto has_returned = [&](WidePoint now, WidePoint then) {
      const auto size = static_cast<double>(now.exponent());
      return std::max(static_cast<double>((now - then).exponent()), size - 50) < cycle_.w_limit - 4;
    };
    if (cycle_.a_exponent() > 0 || state.phase != checkpoint_.phase ||
        state.critical_orbit != checkpoint_.critical_orbit ||
        !has_returned(state.z, checkpoint_.z) ||
        (cycle_.levels == 2 && !has_returned(state.previous, checkpoint_.previous)))
      return false;
    // A cycle that attracts only feebly may not attract the neighbouring samples at all.
    return ++returns_ <= 64 && cycle_.a_exponent() < -4;
  }

  [[nodiscard]] double basin() const { return std::floor(cycle_.w_limit) - 1; }
  [[nodiscard]] double dc_basin() const {
    return std::floor(std::min(cycle_.dc_limit, basin() - cycle_.b_exponent() - 4));
  }

  void transfer(Archive& archive) { archive(window_end_, checkpoint_, cycle_, returns_); }

 private:
  std::int64_t window_end_ = 0;
  State checkpoint_{};
  LinearRun cycle_;
  int returns_ = 0;
};

}  // namespace esc
