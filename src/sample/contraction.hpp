// In a Julia set, orbits that pass near 0 are squeezed together, and then need more digits than the
// pixels themselves. These measure by how much, for views that doubles can at least place.
#pragma once

#include <complex>
#include <vector>

#include "formula/dynamics.hpp"
#include "formula/tape.hpp"

namespace esc {

class JuliaContraction {
 public:
  JuliaContraction(const Dynamics& dynamics, double bailout, std::complex<double> c,
                   std::complex<double> center, bool center_is_sample);

  /// The least distance between neighbouring orbits, over their distance at the start, in most of
  /// a view of this radius.
  [[nodiscard]] double typical(double radius);
  /// The same for the part of the view that comes nearest to 0, if there is detail to lose there.
  /// It is 1 unless the formula is a hybrid, as other critical points lie elsewhere.
  [[nodiscard]] double worst(double radius, double spacing);

 private:
  struct Step {
    std::complex<double> z;
    double derivative;  ///< its modulus
  };
  struct Passage {
    double least_derivative;
    bool escapes;
  };

  [[nodiscard]] Step step(std::complex<double> z, int n);
  [[nodiscard]] bool has_escaped(std::complex<double> z) const;
  [[nodiscard]] Passage follow(std::complex<double> z, int steps);
  void follow_critical_orbit();

  std::vector<Tape<std::complex<double>>> tapes_;  ///< of z and its tangent, for each phase
  bool is_hybrid_;
  double escape_norm_;
  double power_;
  std::complex<double> c_, center_;
  bool center_is_sample_;
  double flat_radius_ = 1;    ///< all points this near to 0 share its fate
  double critical_gain_ = 1;  ///< of a difference over a rounding error, along the orbit of 0
};

}  // namespace esc
