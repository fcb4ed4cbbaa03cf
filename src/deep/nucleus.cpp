// Newton's method for the c at which z_n(c) = 0.
//
// Each round runs the orbit to z_n, together with the derivatives of z by the two parts of c. They
// make a 2×2 matrix, so that folds are served too, and solving it gives the change of c.
// newton_plan.hpp chooses the precision of each round.
//
// Most of the time could go to guesses that fail, since near a minibrot of period q every multiple
// m·q seems to have a nucleus close by. Each period raises the offset from that minibrot to the
// map's power p, so z_mq is like a root of multiplicity D = p^(m-1), and each round creeps 1/D of
// the way there. One round shows this: its step is that for z_q, divided by D.
#include "deep/nucleus.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "deep/bulb.hpp"
#include "deep/newton_plan.hpp"

namespace esc {
namespace {

constexpr int kMostRounds = 48, kMostIdleRounds = 10, kIdleRoundsOfDoubles = 3;
constexpr double kAccuracy = NewtonPlan::kAccuracy;
/// In bits. A derivative with more is taken to be singular.
constexpr double kMostSkew = 128;
/// In bits. The bends of many steps add up, and a formula's factors move its folds.
constexpr double kLinearMargin = 12;

/// What a round says of the nucleus of a period that divides the one it is after.
struct Divisor {
  std::int64_t period;
  WidePoint miss;
  double extent;  ///< log2 of a radius that holds the minibrot there
};

struct Round {
  [[nodiscard]] double nearest_divisor() const {
    double nearest = -kLogOfZero;
    for (const Divisor& divisor : divisors) nearest = std::min(nearest, divisor.miss.log2());
    return nearest;
  }

  WidePoint miss;  ///< what is to be subtracted from c
  WideMatrix by_c = kIdentity, by_z = kIdentity;
  double size = 0, skew = 0;
  /// log2 of how far c may move before some earlier z changes by as much as its own length.
  double linear = -kLogOfZero;
  double room = 0;       ///< and before one crosses a fold
  bool is_bulb = false;  ///< of a holomorphic map, in a round that is fine enough to be the last
  std::vector<Divisor> divisors;
};

WidePoint operator*(FloatExp factor, WidePoint z) { return {factor * z.x, factor * z.y}; }

/// Solves for the miss by Cramer's rule, and returns the determinant. That is zero if there is no
/// solution.
FloatExp solve(const BigComplex& z, const BigComplex& along_x, const BigComplex& along_y,
               BigComplex& miss) {
  BigFloat determinant(miss.bits());
  mpfr_fmms(determinant, along_x.x, along_y.y, along_y.x, along_x.y, MPFR_RNDN);
  if ((mpfr_regular_p)(determinant) == 0) return {};
  mpfr_fmms(miss.x, along_y.y, z.x, along_y.x, z.y, MPFR_RNDN);
  mpfr_fmms(miss.y, along_x.x, z.y, along_x.y, z.x, MPFR_RNDN);
  mpfr_div(miss.x, miss.x, determinant, MPFR_RNDN);
  mpfr_div(miss.y, miss.y, determinant, MPFR_RNDN);
  return determinant.to_float_exp();
}

void set_column(BigComplex& column, double x, double y, double exponent) {
  const auto scale = static_cast<std::int64_t>(exponent);
  (mpfr_set)(column.x, BigFloat(FloatExp(x, scale), 53), MPFR_RNDN);
  (mpfr_set)(column.y, BigFloat(FloatExp(y, scale), 53), MPFR_RNDN);
}

std::string part_to_decimal(const BigFloat& part, double resolution) {
  const double bits = static_cast<double>(part.to_float_exp().exponent) - resolution;
  return bits < 0 ? "0" : part.to_decimal(static_cast<std::int64_t>(bits * std::log10(2)) + 2);
}

class Newton {
 public:
  Newton(const CriticalMap& map, const NucleusGuess& guess, bool is_exact, std::int64_t& steps,
         const Control& control)
      : map_(map),
        guess_(guess),
        period_(std::lcm(guess.first_return, std::ssize(map.steps))),
        is_exact_(is_exact),
        steps_(steps),
        control_(control),
        plan_(guess.reach, guess.size, map.power, is_exact),
        start_(guess.c.re, guess.c.im, plan_.most_bits()),
        c_(start_) {}

  std::optional<Nucleus> run() {
    for (int rounds_left = kMostRounds - 1; rounds_left >= 0; --rounds_left) {
      const double resolution = plan_.resolution();
      const double noise = resolution + NewtonPlan::kNoise;
      const bool was_fine = plan_.is_fine(resolution);
      BigComplex miss(std::max<std::int64_t>(plan_.tangent_bits(), 64));
      const std::optional<Round> round = run_round(miss);
      if (!round || round->skew > kMostSkew) break;
      if (!plan_.can_invert(round->skew)) {
        plan_.expect_skew(round->skew);
        continue;
      }
      const double moved = round->miss.log2();
      if (moved > noise || was_fine) c_.subtract(miss);

      const double divisor = round->nearest_divisor();
      if (divisor < std::max(noise, std::min(moved + 8, guess_.reach - kAccuracy))) break;
      if (length(offset()) > guess_.reach || is_creeping_in_vain(*round, rounds_left)) break;
      plan_.note(moved, round->linear, round->size, round->skew);
      if (was_fine && plan_.is_fine(resolution) &&
          moved <= std::min(plan_.thickness(), divisor) - kAccuracy)
        return accept(*round);
      if (moved > noise && is_astray(round->miss)) break;
      if (needs_more_bits()) break;
    }
    return std::nullopt;
  }

  /// Where roots are dense the method wanders before it settles on one, and magnifies its errors
  /// until the rounding of doubles would choose which.
  [[nodiscard]] bool needs_more_bits() const {
    return map_.is_holomorphic && !is_exact_ && idle_rounds_ == kIdleRoundsOfDoubles;
  }

 private:
  [[nodiscard]] double length(WidePoint offset) const { return (guess_.metric * offset).log2(); }

  [[nodiscard]] WidePoint offset() const {
    BigComplex offset = c_;
    offset.subtract(start_);
    return offset.value();
  }

  /// Empty if the orbit escapes, or if no change of c would bring z to 0.
  std::optional<Round> run_round(BigComplex& miss) {
    const std::int64_t last = guess_.first_return;
    CriticalOrbit orbit(map_, c_, plan_.resolution(), plan_.tangent_bits());
    const OrbitDerivatives& derivatives = orbit.derivatives();
    std::optional<Curvature> curvature;
    if (map_.is_holomorphic && plan_.is_fine(plan_.resolution())) curvature.emplace(map_);
    Round round;
    begin_progress();
    for (std::int64_t n = 1; n < last; ++n) {
      if (orbit.z().exponent() > 64) return std::nullopt;
      if (++steps_ % 1024 == 0) report(n);
      round.linear = std::min(
          round.linear, static_cast<double>(orbit.z().exponent()) - derivatives.by_c.exponent);
      if (last % n == 0) {
        round.divisors.push_back(
            {n, orbit.miss(), derivatives.size(map_) + skew_of(derivatives.by_c) + 3});
      }
      curvature ? curvature->step(orbit) : orbit.step();
    }

    const WideMatrix& by_c = round.by_c = derivatives.by_c;
    BigComplex along_x = orbit.along_x();
    BigComplex along_y = orbit.along_y();
    if (plan_.tangent_bits() == 0) {
      set_column(along_x, by_c.xx, by_c.yx, by_c.exponent);
      set_column(along_y, by_c.xy, by_c.yy, by_c.exponent);
    } else if (map_.is_holomorphic) {
      along_y.assign(along_x);
      along_y.multiply(BigComplex(std::complex<double>(0, 1)));
    }
    const FloatExp determinant = solve(orbit.exact_z(), along_x, along_y, miss);
    if (determinant.mantissa == 0) {
      if (map_.is_holomorphic || plan_.tangent_bits() > 0) return std::nullopt;
      round.skew = 53;
      return round;
    }
    // Where the skew is extreme, doubles have lost the determinant.
    const double error = map_.is_holomorphic ? 0 : mean_stretch(by_c) - determinant.log2() / 2;
    round.miss = miss.value();
    round.by_z = derivatives.by_z;
    round.room = orbit.room_between_folds();
    round.size = derivatives.size(map_) + error;
    round.skew = skew_of(by_c) + error;
    round.is_bulb = curvature && last > 1 && curvature->is_bulb(derivatives);
    return round;
  }

  /// Whether it is creeping towards the minibrot of a divisor, and either will not get there or
  /// would find nothing there that is near enough.
  [[nodiscard]] bool is_creeping_in_vain(const Round& round, int rounds_left) const {
    return std::ranges::any_of(round.divisors, [&](const Divisor& divisor) {
      const std::int64_t multiple = guess_.first_return / divisor.period;
      const double log_multiplicity = static_cast<double>(multiple - 1) * std::log2(map_.power);
      const double distance = divisor.miss.log2();
      const WidePoint whole_way = FloatExp::exp2(log_multiplicity) * round.miss;
      if (distance < divisor.extent + 3 || (whole_way - divisor.miss).log2() > distance - 6)
        return false;
      const double bits_in_round = -std::log2(1 - std::exp2(-log_multiplicity));
      if (distance - divisor.extent > (rounds_left + 1) * bits_in_round) return true;
      const double doubt = std::max(divisor.extent, distance - 4) + skew_of(guess_.metric);
      const FloatExp bound = FloatExp::exp2(guess_.within) + FloatExp::exp2(doubt);
      return length(offset() - (divisor.miss - round.miss)) > bound.log2();
    });
  }

  /// Whether its steps have stopped getting shorter. A fold can hide the root that each side of it
  /// points to, and the method then wanders or cycles for ever.
  bool is_astray(WidePoint miss) {
    const double moved = length(miss);
    idle_rounds_ = moved < shortest_ - 0.01 ? 0 : idle_rounds_ + 1;
    shortest_ = std::min(shortest_, moved);
    return !map_.is_holomorphic && idle_rounds_ == kMostIdleRounds;
  }

  /// Whether an orbit that met 0 in the middle of the map's steps returns to it until they end.
  [[nodiscard]] bool keeps_returning(const Round& round) const {
    const double small = mean_stretch(round.by_c) + round.size - kAccuracy / 2;
    CriticalOrbit orbit(map_, c_, plan_.resolution());
    while (orbit.n() < period_ && orbit.z().exponent() < 64) {
      if (++steps_ % 1024 == 0) control_.check();
      orbit.step();
      if (orbit.n() % guess_.first_return == 0 && orbit.z().log2() > small) return false;
    }
    return orbit.z().log2() <= small;
  }

  [[nodiscard]] std::optional<Nucleus> accept(const Round& round) const {
    if (length(offset()) >= guess_.within) return std::nullopt;
    if (period_ != guess_.first_return && !keeps_returning(round)) return std::nullopt;
    const double resolution = plan_.thickness() - kAccuracy;
    Nucleus nucleus{{part_to_decimal(c_.x, resolution), part_to_decimal(c_.y, resolution)},
                    period_,
                    guess_.first_return,
                    FloatExp::exp2(round.size),
                    round.by_c,
                    round.by_z,
                    std::min(round.linear, round.room) - kLinearMargin,
                    round.is_bulb};
    // A bulb of m times its parent's period is about m² times smaller than the parent.
    const double parent = round.size + round.skew + 2 * std::log2(period_) + 8;
    if (!map_.is_holomorphic && map_.steps.front().root().is_holomorphic &&
        round.nearest_divisor() < parent)
      nucleus.is_bulb = is_bulb_by_differences(map_, nucleus, control_);
    return nucleus;
  }

  /// Once the end is in sight, each round gets its share of what is left of the whole.
  void begin_progress() {
    control_.check();
    const bool is_foreseen = plan_.is_converging();
    const double part = is_foreseen ? plan_.cost() / plan_.cost_left() : 0;
    done_ += share_;
    // It begins anew if a round that was to be the last has not been.
    if (!is_foreseen || total_ == 0 || done_ > 0.999) {
      done_ = 0;
      total_ = is_foreseen ? std::round(static_cast<double>(guess_.first_return) / part) : 0;
    }
    share_ = (1 - done_) * part;
    stage_ = fmt::format("{} period {}", is_foreseen ? "refining" : "trying", period_);
  }

  void report(std::int64_t n) const {
    control_.check();
    const double part = static_cast<double>(n) / static_cast<double>(guess_.first_return);
    const double done =
        total_ > 0 ? std::floor((done_ + share_ * part) * total_) : static_cast<double>(steps_);
    control_.report({stage_, "iterations", done, total_});
  }

  const CriticalMap& map_;
  const NucleusGuess& guess_;
  std::int64_t period_;
  bool is_exact_;
  std::int64_t& steps_;
  const Control& control_;
  NewtonPlan plan_;
  BigComplex start_, c_;
  double shortest_ = -kLogOfZero;  ///< of its steps
  int idle_rounds_ = 0;

  std::string stage_;
  double total_ = 0;             ///< the work of refining, in steps like those of its first round
  double done_ = 0, share_ = 0;  ///< parts of that: before this round, and in it
};

}  // namespace

std::optional<Nucleus> find_nucleus(const CriticalMap& map, const NucleusGuess& guess,
                                    std::int64_t& steps, const Control& control) {
  Newton newton(map, guess, false, steps, control);
  const std::optional<Nucleus> nucleus = newton.run();
  return newton.needs_more_bits() ? Newton(map, guess, true, steps, control).run() : nucleus;
}

}  // namespace esc
