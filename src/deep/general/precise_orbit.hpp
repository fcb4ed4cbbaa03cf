// An orbit of any formula in MPFR numbers, with as many digits as each step needs.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/archive.hpp"
#include "deep/wide_matrix.hpp"
#include "formula/deep_formula.hpp"
#include "formula/tape.hpp"

namespace esc {

/// Spacings are log2 of how far apart neighbouring samples are, as in an OrbitRequest.
struct OrbitStart {
  BigComplex z;
  std::int64_t n = 0;      ///< the count at z, or after the start
  bool has_start = false;  ///< z is the pixel, and the first step is the formula's start
  double z_spacing = kLogOfZero, c_spacing = kLogOfZero;
  double first_step_spacing = kLogOfZero;  ///< for an orbit that samples join by rebasing
  double finest = 0;                       ///< the least spacing that the precision allows for

  void transfer(Archive& archive) {
    archive(z, n, has_start, z_spacing, c_spacing, first_step_spacing, finest);
  }
};

/// How the samples lie about the reference when they begin it.
OrbitStart start_at_point(const DeepFormula& formula, const BigComplex& point, double spacing);
/// Enough for any number of an orbit with that least spacing.
std::int64_t most_bits_for(const DeepFormula& formula, double finest);
/// The least spacing that orbits of a view with this one have to allow for.
double finest_spacing(const DeepFormula& formula, double spacing);

struct StepDerivatives {
  WideMatrix by_z = kIdentity, by_c = kZeroMatrix, by_previous = kZeroMatrix;
};

/// All of an orbit's state between two steps, but for z and zprev.
struct OrbitPlace {
  std::int64_t n = 0;
  std::int64_t is_at_start = 0;
  WideMatrix joining{}, spacing{}, previous_spacing{};
};

class PreciseOrbit {
 public:
  /// If it `is_reference`, each step also finds the values of its nodes and slots.
  PreciseOrbit(const DeepFormula& formula, const BigComplex& c, const OrbitStart& start,
               bool is_reference);

  /// Works out the step from z, but does not take it yet. False if its result is not finite.
  bool look_ahead();
  void take_step();

  [[nodiscard]] const BigComplex& z() const { return z_; }
  [[nodiscard]] const BigComplex& previous() const { return previous_; }
  /// The index of the next step among the formula's.
  [[nodiscard]] int formula() const {
    return is_at_start_ ? formula_.phases() : formula_.dynamics.phase_at(n_);
  }
  /// The derivative of z by the point, times 2^the start's spacing.
  [[nodiscard]] const WideMatrix& spacing() const { return spacing_; }
  /// log2 of the samples' spacing in the direction where it is least.
  [[nodiscard]] double narrowest() const { return narrowest_of(spacing_); }
  [[nodiscard]] std::int64_t bits() const { return bits_; }

  // Of the step that look_ahead found. A value that is not finite is 0 here.
  [[nodiscard]] const StepDerivatives& derivatives() const { return derivatives_; }
  [[nodiscard]] const std::vector<WidePoint>& values() const { return values_; }

  /// Between steps. It appends z and zprev to `words`, with only the digits that they have.
  OrbitPlace save(std::vector<std::uint64_t>& words) const;
  /// For an orbit with the same start. Throws DamagedArchive.
  void restore(const OrbitPlace& place, std::span<const std::uint64_t> words);
  void transfer(Archive& archive);

 private:
  struct Step {
    std::vector<Value> outputs, divisors;
    Tape<BigComplex> tape;
    std::int64_t bits;
  };

  Step& current_step();
  void run(Step& step);
  [[nodiscard]] WideMatrix matrix_of(const std::array<Value, 2>& columns) const;
  [[nodiscard]] double narrowest_of(const WideMatrix& spacing) const;

  const DeepFormula& formula_;
  BigComplex c_, z_, previous_;
  std::int64_t n_;
  bool is_at_start_;
  bool is_reference_;
  double finest_;
  std::int64_t bits_ = 0;
  WideMatrix c_spacing_, joining_, spacing_, previous_spacing_ = kZeroMatrix,
                                             next_spacing_ = kZeroMatrix;
  std::vector<std::optional<Step>> steps_;
  StepDerivatives derivatives_;
  std::vector<WidePoint> values_;  ///< for each node of the step's graph
};

}  // namespace esc
