// The orbit of 0 in MPFR numbers, with the derivatives that tell of nuclei.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/big_complex.hpp"
#include "deep/critical_map.hpp"
#include "deep/wide_matrix.hpp"

namespace esc {

/// log2 of the stretch that would make the matrix keep angles.
double skew_of(const WideMatrix& matrix);

/// The derivatives of z_n by c and by z_1, which tell of the nucleus of period n.
struct OrbitDerivatives {
  /// log2 of the scale at which the whole set is copied about that nucleus.
  [[nodiscard]] double size(const CriticalMap& map) const {
    // Unless the steps keep angles, orbits leave the copy in the direction that grows fastest.
    const double growth = mean_stretch(by_z) + skew_of(by_z) + map.log_factor;
    return -mean_stretch(by_c) - growth / (map.power - 1);
  }

  WideMatrix by_c = kIdentity, by_z = kIdentity;
};

/// Roughly the time that a step takes with so many bits, where one with few takes 1.
double cost_of_step(double bits);

/// It begins at z_1 = c. `map` must outlive it.
class CriticalOrbit {
 public:
  /// Rounding moves it about as far as a change of 2^resolution in c would. With `tangent_bits`,
  /// it also follows the derivative by c to that precision.
  CriticalOrbit(const CriticalMap& map, const BigComplex& c, double resolution,
                std::int64_t tangent_bits = 0);
  CriticalOrbit(const CriticalOrbit&) = delete;
  CriticalOrbit& operator=(const CriticalOrbit&) = delete;
  ~CriticalOrbit();

  void step();

  [[nodiscard]] std::int64_t n() const { return n_; }
  [[nodiscard]] WidePoint z() const { return z_; }
  [[nodiscard]] const BigComplex& exact_z() const { return *exact_z_; }
  [[nodiscard]] const OrbitDerivatives& derivatives() const { return derivatives_; }
  /// The derivative of the last step by z.
  [[nodiscard]] const WideMatrix& jacobian() const { return jacobian_; }
  /// The derivatives of z by the two parts of c. A holomorphic map follows only the first.
  [[nodiscard]] const BigComplex& along_x() const { return along_x_; }
  [[nodiscard]] const BigComplex& along_y() const { return along_y_; }
  /// About log2 of how far c may move before the orbit so far crosses a fold.
  [[nodiscard]] double room_between_folds() const { return room_; }
  /// Newton's method would subtract this from c to bring z to 0.
  [[nodiscard]] WidePoint miss() const { return inverse(derivatives_.by_c) * z_; }

 private:
  struct Piece;
  class Phase;

  [[nodiscard]] std::int64_t bits_needed() const;
  void step_tangents(Piece& piece, const BigComplex& z);

  const CriticalMap& map_;
  double resolution_;
  std::int64_t tangent_bits_;
  std::int64_t n_ = 1;
  OrbitDerivatives derivatives_;
  WideMatrix jacobian_ = kIdentity;
  double room_ = -kLogOfZero;
  std::int64_t bits_;
  BigComplex c_, along_x_, along_y_;
  const BigComplex* exact_z_ = &c_;  ///< in the phase that computed it
  WidePoint z_;
  std::vector<std::unique_ptr<Phase>> phases_;
};

}  // namespace esc
