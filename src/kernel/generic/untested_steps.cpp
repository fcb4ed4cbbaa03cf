// Most of a deep view's time is spent here, in a loop for each family, power and colouring.
//
// As in polynomial.cpp, escape is tested only after the last step. A glitch leaves no such trace,
// so each step subtracts the least norm that is allowed from z's, within the norm's own
// multiply-adds, and the sign bits are gathered for a look at the end. The loop has no other branch
// than its own, and with no masks to keep it has room for enough batches to hide its latency.
//
// Often even that test can go. A step multiplies |dz| by at most p·(|Z| + |dz|)^(p-1), and adds at
// most |dc|. Working back through the leaf gives a radius from within which dz never reaches Z's
// size, so that z never nears 0. Smaller radii keep z from the axes too, where the Burning Ship
// folds.
//
// Eventful points take the leaf again in leaf_steps.hpp. Which way a point takes must not show, so
// the arithmetic here is that of delta_step.hpp, to the last bit.
#include "kernel/generic/untested_steps.hpp"

#include "kernel/generic/delta_step.hpp"
#include "kernel/generic/tracking.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// A power up to kLargestWholePower has this many bits after its first.
constexpr int kPowerBits = 10;
/// For fewer than this, finding a safe radius takes longer than it saves.
constexpr int kFewPoints = 128;

/// What a group of points is sure to stay clear of, throughout a leaf.
enum class Clear {
  nothing,
  zero,
  y_axis,  ///< and so of 0. Deep views of the Ship mostly lie along the other one.
  both_axes,
};

/// What all points share at one step.
struct Shared {
  /// Z and its powers, after the family's reflection. For each bit of the power, they are the Z^k
  /// in S(2k) and in S(k+1).
  Complex<double> doubling[kPowerBits], increment[kPowerBits];
  Complex<double> binomial[kLargestExpandedPower];  ///< C(power, k)·Z^k
  Complex<double> z;
  Complex<double> sign;          ///< zeros with the signs of Z's parts
  Complex<double> mirror;        ///< -2·fold(Z)
  double sign_of_x, sign_of_xy;  ///< 1 or -1
  double least_norm;             ///< negated, and with room for rounding
};

ESCAPADE_INLINE Complexes broadcast(const Complex<double>& a) {
  return {Doubles(a.x), Doubles(a.y)};
}

ESCAPADE_INLINE Complex<double> first_lane(Complexes a) {
  double x[kWidth], y[kWidth];
  store_at(x, a.x);
  store_at(y, a.y);
  return {x[0], y[0]};
}

/// As fold_difference, given the sign of Z's part, and -2 times its size.
ESCAPADE_INLINE Doubles fold_part(Doubles d, double sign, double mirror) {
  const Doubles along = from_words(to_words(d) ^ to_words(Doubles(sign)));
  return in_register(max(along, Doubles(mirror) - along));
}

template <Family TheFamily, int Power, int Axes>
class Leaf {
  /// Batches in flight: enough to hide the latency, few enough to stay in registers.
  static constexpr int kGroupIn16Registers = Axes > 0 ? 4 - Axes
                                                      : (Power == 2 || Power == 3 ? 5 : 4);
  static constexpr int kGroup = kVectorRegisters == 16 ? kGroupIn16Registers : 8 - 2 * Axes;

  static constexpr bool kKnowsFolds = TheFamily == Family::burning_ship && Power == 2;

  /// What is held in registers for one batch.
  struct Lanes {
    Complexes dz;
    Complexes tangent[Axes + 1];
    Complexes statistic;
    unsigned glitches;
  };

 public:
  explicit Leaf(const LeafJob& leaf)
      : leaf_(leaf),
        power_(static_cast<unsigned>(leaf.job.power)),
        top_bit_(30 - __builtin_clz(power_)),
        pixel_(leaf.job.pixel * leaf.dc_scale),
        near_limit_(leaf.job.bailout * leaf.job.bailout * kNearLimit) {
    for (int k = 0; k <= leaf.steps; ++k) prepare(shared_[k], leaf.reference[k]);
  }

  void run() {
    const double wide = safe_norm(kKnowsFolds ? Clear::y_axis : Clear::zero);
    const double narrow = kKnowsFolds ? safe_norm(Clear::both_axes) : 0;
    for (int first = 0; first < leaf_.points.size; first += kGroup * kWidth) {
      if constexpr (Axes == 0) {
        if (leaf_.job.statistic != Statistic::none && reaches_window(first)) {
          leaf_.job.statistic == Statistic::stripe
              ? run_group<Clear::nothing, Statistic::stripe>(first)
              : run_group<Clear::nothing, Statistic::trap>(first);
          continue;
        }
      }
      if (!is_within(wide, first)) {
        run_group<Clear::nothing>(first);
      } else if constexpr (kKnowsFolds) {
        is_within(narrow, first) ? run_group<Clear::both_axes>(first)
                                 : run_group<Clear::y_axis>(first);
      } else {
        run_group<Clear::zero>(first);
      }
    }
  }

 private:
  [[nodiscard]] ESCAPADE_INLINE unsigned power() const {
    return Power == kAnyPower ? power_ : Power;
  }
  [[nodiscard]] ESCAPADE_INLINE int top_bit() const {
    return Power == kAnyPower ? top_bit_ : 30 - __builtin_clz(Power);
  }
  [[nodiscard]] ESCAPADE_INLINE bool is_odd(int bit) const { return ((power() >> bit) & 1) != 0; }

  ESCAPADE_INLINE void prepare(Shared& shared, const ReferencePoint& reference) const {
    shared.z = {reference.x, reference.y};
    shared.sign = {__builtin_copysign(0.0, reference.x), __builtin_copysign(0.0, reference.y)};
    shared.mirror = {-2 * __builtin_fabs(reference.x), -2 * __builtin_fabs(reference.y)};
    shared.sign_of_x = __builtin_copysign(1.0, reference.x);
    shared.sign_of_xy = shared.sign_of_x * __builtin_copysign(1.0, reference.y);
    shared.least_norm = reference.glitch_norm * (-1 - 0x1p-20);
    const Complexes base = reflect<TheFamily>(reference.value<Complexes>());
    Complexes base_k = base;
    for (int bit = top_bit(); bit >= 0; --bit) {
      shared.doubling[bit] = first_lane(base_k);
      base_k = square(base_k);
      if (!is_odd(bit)) continue;
      shared.increment[bit] = first_lane(base_k);
      base_k = base_k * base;
    }
    base_k = base;
    for (unsigned k = 1; is_expanded(power()) && k < power(); ++k, base_k = base_k * base)
      shared.binomial[k] = first_lane(base_k * Doubles(binomial(power(), k)));
  }

  /// A |dz| from which the step at a Z of this size leads to at most `reach`, without dc.
  [[nodiscard]] ESCAPADE_INLINE double step_back(double reach, double size, double room) const {
    const auto p = static_cast<int>(power());
    const auto limit_at = [&](double dz) {
      const double growth = Power == 2 ? 2 * size + dz : p * __builtin_powi(size + dz, p - 1);
      return reach > room * growth ? room : reach / growth;
    };
    // The inner limit is too large. It therefore gives a growth that is too high, which is safe.
    return reach > 0 && room > 0 ? limit_at(limit_at(0)) : 0;
  }

  /// The square of the radius from within which a point stays clear.
  [[nodiscard]] double safe_norm(Clear clear) const {
    if (leaf_.points.size < kFewPoints) return 0;
    double radius = __builtin_inf();
    for (int k = leaf_.steps - 1; k >= 0 && radius > 0; --k) {
      const double x = __builtin_fabs(shared_[k].z.x);
      const double y = __builtin_fabs(shared_[k].z.y);
      const double size = __builtin_sqrt(x * x + y * y);
      double room = (clear == Clear::zero ? size : x) - __builtin_sqrt(-shared_[k].least_norm);
      if (clear == Clear::both_axes && y < room) room = y;
      const double reach = radius - leaf_.largest_dc;
      radius = step_back(reach, size, 0.99 * room);
      // Points were tested for glitches as they came to the leaf, which often begins where Z dips.
      if (k > 0 || clear != Clear::zero || !(reach > 0)) continue;
      const double sum = __builtin_powi(size, static_cast<int>(power())) + reach;
      const double beyond = 0.99 * __builtin_pow(sum, 1.0 / power()) - size;
      radius = beyond > radius ? beyond : radius;
    }
    return radius * radius;
  }

  [[nodiscard]] ESCAPADE_INLINE bool is_within(double safe_norm, int first) const {
    Doubles largest(0.0);
    ESCAPADE_UNROLL for (int at = first; at < first + kGroup * kWidth; at += kWidth) {
      // Spare lanes may hold anything, and a NaN must not hide the others.
      largest = greater(norm(leaf_.points.get(kDz.mantissa, at)), largest);
    }
    return bits(largest < Doubles(safe_norm)) == kAllLanes<Doubles>;
  }

  [[nodiscard]] ESCAPADE_INLINE bool reaches_window(int first) const {
    unsigned lanes = 0;
    ESCAPADE_UNROLL for (int at = first; at < first + kGroup * kWidth; at += kWidth) {
      lanes |= bits(in_window(leaf_.points, at, leaf_.end)) &
               first_lanes<Doubles>(leaf_.points.size - at);
    }
    return lanes != 0;
  }

  /// S(power), given S(2) and the reflected z and dz.
  [[nodiscard]] ESCAPADE_INLINE Complexes power_sum(Complexes sum, Complexes z, Complexes dz,
                                                    const Shared& shared) const {
    if (is_expanded(power())) {
      sum = broadcast(shared.binomial[1]) + dz;
      for (unsigned k = 2; k < power(); ++k)
        sum = multiply_add(sum, dz, broadcast(shared.binomial[k]));
      return sum;
    }
    Complexes z_k = z;
    for (int bit = top_bit();; --bit) {
      if (is_odd(bit)) sum = multiply_add(sum, z, broadcast(shared.increment[bit]));
      if (bit == 0) return sum;
      z_k = is_odd(bit) ? square(z_k) * z : square(z_k);
      sum = sum * (z_k + broadcast(shared.doubling[bit - 1]));
    }
  }

  /// `reference` is shared.z, which stays in registers from one batch to the next.
  template <Clear TheClear, Statistic Kind>
  ESCAPADE_INLINE void step(Lanes& lanes, const Complexes& dc, Complexes reference,
                            const Shared& shared) const {
    const Complexes z = reference + lanes.dz;
    if constexpr (TheClear == Clear::nothing) {
      lanes.glitches |=
          sign_bits(in_register(mul_add(z.x, z.x, mul_add(z.y, z.y, Doubles(shared.least_norm)))));
    }
    if (Kind != Statistic::none && &shared != shared_)
      lanes.statistic = update_statistic(Kind, lanes.statistic, z);
    const Complexes base[]{reflect<TheFamily>(z)};
    if constexpr (Axes > 0) {
      Complexes factor[1];
      differentiate_power<Power>(factor, base, power());
      ESCAPADE_UNROLL for (int axis = 0; axis < Axes; ++axis) {
        lanes.tangent[axis] = next_tangent(factor[0], reflect<TheFamily>(lanes.tangent[axis], z),
                                           axis, Doubles(pixel_));
      }
    }
    // A part that stays clear of its fold is not folded: its sign cancels from the real part of the
    // square, and multiplies the imaginary one.
    Complexes sum = reference + z;
    Complexes dz = lanes.dz;
    if constexpr (TheFamily == Family::tricorn) {
      sum = conj(sum);
      dz = conj(dz);
    } else if constexpr (TheFamily == Family::burning_ship) {
      const Complex<double>& folded = shared.doubling[top_bit()];
      if constexpr (TheClear < Clear::y_axis) {
        sum.x = Doubles(folded.x) + base[0].x;
        dz.x = fold_part(dz.x, shared.sign.x, shared.mirror.x);
      }
      if constexpr (TheClear < Clear::both_axes) {
        sum.y = Doubles(folded.y) + base[0].y;
        dz.y = fold_part(dz.y, shared.sign.y, shared.mirror.y);
      }
    }
    sum = power_sum(sum, base[0], dz, shared);
    if constexpr (fuses_sum(TheFamily, Power)) {
      // As multiply_add, in an order that overwrites each part at its last use.
      const Doubles x = in_register(neg_mul_add(dz.y, sum.y, dc.x));
      const Doubles y = in_register(mul_add(dz.x, sum.y, mul_add(dz.y, sum.x, dc.y)));
      lanes.dz = {in_register(mul_add(dz.x, sum.x, x)), y};
    } else {
      dz = dz * sum;
      const Doubles sign(TheClear == Clear::y_axis ? shared.sign_of_x : shared.sign_of_xy);
      lanes.dz = {in_register(dz.x + dc.x),
                  in_register(TheClear < Clear::y_axis ? dz.y + dc.y : mul_add(dz.y, sign, dc.y))};
    }
  }

  template <Clear TheClear, Statistic Kind = Statistic::none>
  [[gnu::noinline]] void run_group(int first) {
    const DeepPoints points = leaf_.points;
    Lanes group[kGroup];
    ESCAPADE_UNROLL for (int g = 0; g < kGroup; ++g) {
      const int at = first + g * kWidth;
      group[g].dz = points.get(kDz.mantissa, at);
      dc_[g] = points.get(kDc, at) * Doubles(leaf_.dc_scale);
      ESCAPADE_UNROLL for (int axis = 0; axis < Axes; ++axis) group[g].tangent[axis] =
          points.get(tangent_column(axis).mantissa, at);
      if constexpr (Kind != Statistic::none) group[g].statistic = points.get(kStatisticPair, at);
      group[g].glitches = 0;
    }
    const Shared* const end = shared_ + leaf_.steps;
    for (const Shared* shared = shared_; shared != end; ++shared) {
      Complexes reference = broadcast(shared->z);
      ESCAPADE_UNROLL for (int g = 0; g < kGroup; ++g) {
        forget_memory();
        if constexpr (Axes == 0 && Power == 2 && Kind == Statistic::none)
          reference = {in_register(reference.x), in_register(reference.y)};
        step<TheClear, Kind>(group[g], dc_[g], reference, *shared);
      }
    }
    ESCAPADE_UNROLL for (int g = 0; g < kGroup; ++g)
        finish<Kind>(points, group[g], first + g * kWidth);
  }

  /// Marks a batch's eventful lanes, and stores the others.
  template <Statistic Kind>
  ESCAPADE_INLINE void finish(const DeepPoints& points, const Lanes& lanes, int at) const {
    if (at >= points.size) return;
    const Complexes z = broadcast(shared_[leaf_.steps].z) + lanes.dz;
    const unsigned eventful = (lanes.glitches | ~bits(norm(z) <= Doubles(near_limit_))) &
                              first_lanes<Doubles>(points.size - at);
    leaf_.eventful[at / kWidth] = static_cast<unsigned char>(eventful);
    const auto set = [&](ComplexColumn column, Complexes value, Mask<Doubles> chosen) {
      points.set(column, at, select(chosen, value, points.get(column, at)));
    };
    const Mask<Doubles> ordinary = mask_of(~eventful);
    set(kDz.mantissa, lanes.dz, ordinary);
    ESCAPADE_UNROLL for (int axis = 0; axis < Axes; ++axis)
        set(tangent_column(axis).mantissa, lanes.tangent[axis], ordinary);
    if constexpr (Kind != Statistic::none) {
      set(kStatisticPair, update_statistic(Kind, lanes.statistic, z),
          ordinary & in_window(points, at, leaf_.end));
    }
  }

  const LeafJob leaf_;
  const unsigned power_;
  const int top_bit_;  ///< the second highest of the power
  const double pixel_, near_limit_;
  Complexes dc_[kGroup];
  Shared shared_[kLongestLeaf + 1];
};

template <Family TheFamily, int Power, int Axes>
void run_leaf(const LeafJob& leaf) {
  Leaf<TheFamily, Power, Axes>(leaf).run();
}

}  // namespace

UntestedSteps untested_steps_for(const PerturbationJob& job) {
  const auto leaf_for = [&]<Family TheFamily, int Power>() {
    return job.derivative ? run_leaf<TheFamily, Power, axes_of(TheFamily)>
                          : run_leaf<TheFamily, Power, 0>;
  };
  // A loop over the power's bits costs more here than in polynomial.cpp, so more powers are
  // unrolled.
  const auto is = [&](Family family, int power) {
    return job.family == family && job.power == power;
  };
  if (is(Family::mandelbrot, 4)) return leaf_for.operator()<Family::mandelbrot, 4>();
  if (is(Family::mandelbrot, 5)) return leaf_for.operator()<Family::mandelbrot, 5>();
  if (is(Family::burning_ship, 3)) return leaf_for.operator()<Family::burning_ship, 3>();
  return with_formula(job.family, job.power, leaf_for);
}

}  // namespace esc::ESCAPADE_ISA
