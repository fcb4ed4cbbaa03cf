// Deep views. All points of a call sweep along the reference orbit together, so its values and the
// skip coefficients are broadcast and nothing is ever gathered. At a node of the skip tree, the
// points that it is valid for wait, the others go through its halves, and they meet again at its
// end. A point that has to rebase leaves, and starts the next sweep from the orbit's beginning.
#include <initializer_list>

#include "kernel/generic/delta_step.hpp"
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/population.hpp"
#include "kernel/generic/tracking.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// Points that sweep together: few enough for the L2 cache, enough to fill the lanes to the end.
constexpr int kCohort = 4096;
/// log2 of the least dz^power that plain doubles are trusted with.
constexpr double kPlainFloor = -560;
/// A point that rebases to where it did before, within this ratio, is periodic.
constexpr double kCycleTolerance = 0x1p-40;

static_assert((3 * kColumns + 3) * kScratchStride + kCohort <= kScratchSize);

template <class Step>
class Sweeper {
  /// What is held in registers for one batch of points.
  template <class Number>
  struct Lanes {
    Number dz, z;
    Number tangent[2];
    Complexes statistic;
  };

 public:
  explicit Sweeper(const PerturbationJob& job)
      : job_(job),
        step_(job),
        work_{job.scratch},
        waiting_{work_.end()},
        rebased_{waiting_.end()},
        saved_{rebased_.end()},
        valid_(reinterpret_cast<unsigned char*>(saved_.end(3))),
        dc_exponent_(job.julia ? kZeroExponent : static_cast<double>(job.exponent)),
        limit_(job.bailout * job.bailout),
        glitch_ratio_(glitch_ratio(job.power)),
        plain_floor_(kPlainFloor / job.power),
        tangents_(job.derivative ? (job.family == Family::mandelbrot ? 1 : 2) : 0),
        skipping_(job.shortcuts && job.statistic == Statistic::none),
        shallow_(!job.julia && dc_exponent_ + exponent_of(job.pixel) > plain_floor_) {
    for (int t = 0; t < tangents_; ++t)
      columns_ |= 3U << (kTangent + 2 * t) | 1U << (kTangentExponent + t);
    if (job.statistic != Statistic::none) columns_ |= 3U << kStatisticPair;
  }

  void run() {
    for (int first = 0; first < job_.size; first += kCohort) {
      const int size = job_.size - first < kCohort ? job_.size - first : kCohort;
      shallow_ ? run_cohort<Complexes>(first, size) : run_cohort<Wide>(first, size);
    }
  }

 private:
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE unsigned columns() const {
    const unsigned all = Step::kGeneral ? columns_ : kPlainColumns | 1U << kDzExponent;
    return kIsWide<Number> ? all : all & ~kExponentColumns;
  }
  [[nodiscard]] ESCAPADE_INLINE int tangents() const { return Step::kGeneral ? tangents_ : 0; }
  [[nodiscard]] ESCAPADE_INLINE bool has_statistic() const {
    return Step::kGeneral && job_.statistic != Statistic::none;
  }

  /// One pixel along the real or the imaginary axis.
  [[nodiscard]] ESCAPADE_INLINE Complexes pixel(int axis) const {
    return {Doubles(axis == 0 ? job_.pixel : 0), Doubles(axis == 0 ? 0 : job_.pixel)};
  }

  template <class Number>
  void run_cohort(int first, int size) {
    orbit_ = job_.center;
    start<Number>(first, size);
    std::int64_t checkpoint = 8;
    for (std::int64_t sweep = 1;; ++sweep) {
      if (work_.size > 0) advance<Number>(orbit_.root, kZeroExponent);
      ESCAPADE_CHECK(work_.size == 0 && waiting_.size == 0 && rebased_.size <= size);
      if (rebased_.size == 0 || cancelled(job_)) return;
      const Population emptied{work_.memory};
      work_ = rebased_;
      rebased_ = emptied;
      orbit_ = job_.critical;
      if constexpr (kIsWide<Number>) convert<Wide, Wide>();
      if (!job_.shortcuts || sweep < checkpoint) continue;
      // Brent's method, looking during a part of each window only.
      sweep == checkpoint ? save_checkpoint<Number>() : drop_periodic<Number>();
      if (sweep == checkpoint + checkpoint / 4) checkpoint *= 2;
    }
  }

  template <class Number>
  void start(int first, int size) {
    const Complexes zero{Doubles(0.0), Doubles(0.0)};
    const auto scale = static_cast<double>(job_.exponent);
    Anchor anchor{};
    set_anchor<Number>(anchor, orbit_, 0, glitch_ratio_);
    for (int k = 0; k < size; ++k) work_[kIndex][k] = first + k;
    Population kept{work_.memory};
    for (int at = 0; at < size; at += kWidth) {
      const Complexes offset{load(job_.x + first + at), load(job_.y + first + at)};
      const Number dz = normalise(scaled<Number>(job_.julia ? offset : zero, scale));
      work_.set(kDz, at, dz);
      work_.set(kDc, at, job_.julia ? zero : offset);
      // The reference orbit of a parameter plane starts at 0, a step before the pixel.
      store_at(work_[kBase] + at,
               Doubles(static_cast<double>(job_.first_count - (job_.julia ? 0 : 1))));
      store_at(job_.out.count + first + at, Doubles(kUnresolved));
      for (int t = 0; t < tangents(); ++t) {
        work_.set(kTangent + 2 * t, at,
                  normalise(scaled<Number>(job_.julia ? pixel(t) : zero, scale)));
      }
      if (has_statistic()) {
        const Complexes initial{Doubles(job_.statistic == Statistic::trap ? 1.0 : 0.0),
                                Doubles(0.0)};
        work_.set(kStatisticPair, at,
                  job_.julia ? update_statistic(job_.statistic, initial,
                                                narrow(anchor.value<Number>() + dz))
                             : initial);
      }
      const unsigned present = first_lanes<Doubles>(size - at);
      kept.keep(at, job_.julia ? sift<true>(at, present, dz, anchor, 0) : present,
                columns<Number>());
    }
    work_.size = kept.size;
  }

  /// Takes the working points from a node's beginning to its end. No dz is below 2^least.
  template <class Number>
  void advance(int index, double least) {
    ESCAPADE_CHECK(index >= 0 && index <= orbit_.root && work_.size > 0);
    const SkipNode& node = orbit_.nodes[index];
    const int already_waiting = waiting_.size;
    // Plain doubles could not hold the coefficients of a node that is valid only far below them.
    const bool usable = skipping_ && (kIsWide<Number> || node.dz_limit > 1.5 * plain_floor_);
    if (kIsWide<Number> || (usable && least < node.dz_limit)) {
      const int valid = classify<Number>(node, usable, least);
      if (valid == work_.size) return skip<Number>(node, 0);
      if (valid > 0) set_aside<Number>();
    }
    if (kIsWide<Number> && least >= plain_floor_) {
      convert<Wide, Complexes>();
      descend<Complexes>(node, least);
      convert<Complexes, Wide>();
    } else {
      descend<Number>(node, least);
    }
    if (waiting_.size == already_waiting) return;
    const int arrived = work_.size;
    work_.take(waiting_, already_waiting, columns<Number>());
    skip<Number>(node, arrived);
  }

  template <class Number>
  void descend(const SkipNode& node, double least) {
    if (node.left < 0) {
      if (cancelled(job_)) work_.size = 0;
      return iterate<Number>(node);
    }
    advance<Number>(node.left, least);
    if (work_.size > 0) advance<Number>(node.right, kZeroExponent);
  }

  /// Marks and counts the points that a node is valid for, and finds `least` for the others.
  template <class Number>
  int classify(const SkipNode& node, bool usable, double& least) {
    const double dz_limit = kIsWide<Number> ? node.dz_limit : power_of_two(node.dz_limit);
    const Doubles dc_limit(usable ? power_of_two(node.dc_limit - dc_exponent_) : 0.0);
    const Doubles nothing(0x1p1000);
    const Population work = work_;
    unsigned char* marks = valid_;
    // The spare lanes of the last batch repeat a point, so that they do not spoil the minimum.
    for (const int column : {kDz + 0, kDz + 1, kDc + 0, kDc + 1, kDzExponent + 0}) {
      store_at(work[column] + work.size, Doubles(work[column][work.size - 1]));
    }
    Doubles lowest = nothing;
    int count = 0;
    for (int at = 0; at < work.size; at += kWidth) {
      const Doubles size =
          kIsWide<Number> ? load(work[kDzExponent] + at) : magnitude(work.get<Complexes>(kDz, at));
      const auto valid =
          (size < Doubles(dz_limit)) & (magnitude(work.get<Complexes>(kDc, at)) < dc_limit);
      lowest = min(lowest, select(valid, nothing, size));
      *marks++ = static_cast<unsigned char>(bits(valid));
      count += count_lanes(bits(valid));
    }
    const unsigned spare = ~first_lanes<Doubles>((work.size - 1) % kWidth + 1);
    count -= count_lanes(marks[-1] & spare);
    double lanes[kWidth];
    store_at(lanes, lowest);
    for (const double lane : lanes) lanes[0] = lane < lanes[0] ? lane : lanes[0];
    least = kIsWide<Number> ? lanes[0] : exponent_of(lanes[0]);
    return count;
  }

  template <class Number>
  void set_aside() {
    const int size = work_.size;
    Population kept{work_.memory};
    Population waiting = waiting_;
    for (int at = 0; at < size; at += kWidth) {
      const unsigned present = first_lanes<Doubles>(size - at);
      const unsigned valid = valid_[at / kWidth] & present;
      if (valid != 0) waiting.push(kept, at, valid, columns<Number>());
      kept.keep(at, present & ~valid, columns<Number>());
    }
    waiting_ = waiting;
    work_.size = kept.size;
  }

  template <class From, class To>
  void convert() {
    const Population work = work_;
    for (int k = 0; k <= tangents(); ++k) {
      const int column = k == 0 ? kDz : kTangent + 2 * (k - 1);
      for (int at = 0; at < work.size; at += kWidth) {
        From value = work.get<From>(column, at);
        if constexpr (kIsWide<To>) {
          work.set(column, at, normalise(Wide{mantissa(value), exponent(value)}));
        } else {
          work.set(column, at, narrow(value));
        }
      }
    }
  }

  /// Takes the working points from `first` on across a node in one step.
  template <class Number>
  void skip(const SkipNode& node, int first) {
    Anchor from{};
    Anchor to{};
    set_anchor<Number>(from, orbit_, node.begin, glitch_ratio_);
    set_anchor<Number>(to, orbit_, node.end, glitch_ratio_);
    const Transform<Number> a(node.a);
    const Transform<Number> b(node.b, dc_exponent_);
    const int size = work_.size;
    Population kept{work_.memory, first};
    for (int at = first; at < size; at += kWidth) {
      Number dz = kept.get<Number>(kDz, at);
      const Number z = from.value<Number>() + dz;
      for (int t = 0; t < tangents(); ++t) {
        const Number tangent = push_forward(z, kept.get<Number>(kTangent + 2 * t, at));
        kept.set(kTangent + 2 * t, at, normalise(a.of_plus(tangent, b.of(pixel(t)))));
      }
      dz = normalise(a.of_plus(step_.difference(from, dz, z), b.of(kept.get<Complexes>(kDc, at))));
      kept.set(kDz, at, dz);
      kept.keep(at, sift<true>(at, first_lanes<Doubles>(size - at), dz, to, node.end),
                columns<Number>());
    }
    work_.size = kept.size;
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number push_forward(Number z, Number tangent) const {
    if constexpr (Step::kGeneral) return step_.push_forward(z, tangent);
    return tangent;
  }

  /// Takes the working points through a leaf, step by step.
  template <class Number>
  void iterate(const SkipNode& leaf) {
    constexpr int kGroup =
        kIsWide<Number> ? 1 : (Step::kGeneral ? 2 : (kVectorRegisters == 32 ? 4 : 3));
    const int steps = leaf.end - leaf.begin;
    ESCAPADE_CHECK(steps > 0 && steps <= kLongestLeaf);
    for (int k = 0; k <= steps; ++k)
      set_anchor<Number>(anchors_[k], orbit_, leaf.begin + k, glitch_ratio_);
    const int size = work_.size;
    Population kept{work_.memory};
    for (int first = 0; first < size; first += kGroup * kWidth) {
      unsigned alive[kGroup];
      for (int g = 0; g < kGroup; ++g) {
        alive[g] = first_lanes<Doubles>(size - first - g * kWidth);
        park(first + g * kWidth, kAllLanes<Doubles> & ~alive[g]);
      }
      for (unsigned any = 1, k = 0; any != 0 && static_cast<int>(k) < steps;) {
        k = run_until_event<Number, kGroup>(first, static_cast<int>(k), steps);
        any = 0;
        for (int g = 0; g < kGroup; ++g) {
          const int at = first + g * kWidth;
          const unsigned before = alive[g];
          const Number dz = kept.get<Number>(kDz, at);
          if (static_cast<int>(k) == steps) {
            alive[g] = sift<true>(at, before, dz, anchors_[k], leaf.end);
          } else {
            alive[g] = sift<false>(at, before, dz, anchors_[k], leaf.begin + static_cast<int>(k));
            park(at, before & ~alive[g]);
          }
          any |= alive[g];
        }
      }
      for (int g = 0; g < kGroup; ++g) kept.keep(first + g * kWidth, alive[g], columns<Number>());
    }
    work_.size = kept.size;
  }

  /// Puts idle lanes on the reference orbit itself, where nothing happens to them.
  ESCAPADE_INLINE void park(int at, unsigned lanes) const {
    for_each_lane(lanes, [&](int lane) {
      for (int column = kDz; column < kBase; ++column) work_[column][at + lane] = 0;
      work_[kDzExponent][at + lane] = kZeroExponent;
    });
  }

  /// The inner loop. Stops after the step that may have made a lane escape or glitch.
  template <class Number, int Group>
  [[gnu::noinline]] int run_until_event(int first, int k, int steps) const {
    const Population work = work_;
    Lanes<Number> lanes[Group]{};
    Number dc[Group]{};
    ESCAPADE_UNROLL for (int g = 0; g < Group; ++g) {
      const int at = first + g * kWidth;
      lanes[g].dz = work.get<Number>(kDz, at);
      lanes[g].z = anchors_[k].template value<Number>() + lanes[g].dz;
      dc[g] = scaled<Number>(work.get<Complexes>(kDc, at), dc_exponent_);
      for (int t = 0; t < tangents(); ++t)
        lanes[g].tangent[t] = work.get<Number>(kTangent + 2 * t, at);
      if (has_statistic()) lanes[g].statistic = work.get<Complexes>(kStatisticPair, at);
    }
    const Doubles near_limit(limit_ * kNearLimit);
    const Anchor* anchor = anchors_ + k;
    for (const Anchor* end = anchors_ + steps; anchor != end;) {
      const Anchor& from = *anchor;
      const Anchor& to = *++anchor;
      Mask<Doubles> calm{};
      ESCAPADE_UNROLL for (int g = 0; g < Group; ++g) {
        Lanes<Number>& l = lanes[g];
        for (int t = 0; t < tangents(); ++t) {
          l.tangent[t] =
              normalise(push_forward(l.z, l.tangent[t]) + scaled<Number>(pixel(t), dc_exponent_));
        }
        l.dz = normalise(step_.next(from, l.dz, l.z, dc[g]));
        l.z = to.value<Number>() + l.dz;
        if (has_statistic())
          l.statistic = update_statistic(job_.statistic, l.statistic, narrow(l.z));
        const auto fine =
            (norm(narrow(l.z)) <= near_limit) & (Doubles(to.glitch_norm) <= anchored_norm(l.z, to));
        calm = g == 0 ? fine : calm & fine;
      }
      if (bits(calm) != kAllLanes<Doubles>) break;
    }
    ESCAPADE_UNROLL for (int g = 0; g < Group; ++g) {
      const int at = first + g * kWidth;
      work.set(kDz, at, lanes[g].dz);
      for (int t = 0; t < tangents(); ++t) work.set(kTangent + 2 * t, at, lanes[g].tangent[t]);
      if (has_statistic()) work.set(kStatisticPair, at, lanes[g].statistic);
    }
    return static_cast<int>(anchor - anchors_);
  }

  /// Deals with the lanes of a batch that escape, run out or rebase at place `k` of the orbit, and
  /// returns the others. Within a leaf a point rebases only when it must; at a node's end, whenever
  /// that makes dz smaller (Zhuoran's rule), since the next sweep may then skip further.
  template <bool AtNodeEnd, class Number>
  ESCAPADE_INLINE unsigned sift(int at, unsigned alive, Number dz, const Anchor& anchor, int k) {
    const Number z = anchor.value<Number>() + dz;
    const unsigned outer = ~bits(norm(narrow(z)) <= Doubles(limit_ * kNearLimit)) & alive;
    if (outer != 0) alive &= ~record_escapes<Number>(at, outer, narrow(z), k);
    const Doubles count = load(work_[kBase] + at) + Doubles(static_cast<double>(k));
    alive &= bits(count < Doubles(static_cast<double>(job_.max_iter)));

    unsigned leaving = AtNodeEnd ? bits(is_smaller(z, dz)) : 0;
    // For squares, that rule is the stricter one.
    if (!AtNodeEnd || Step::kGeneral)
      leaving |= bits(anchored_norm(z, anchor) < Doubles(anchor.glitch_norm));
    if (AtNodeEnd && k == orbit_.last) {
      leaving = kAllLanes<Doubles>;
      if (orbit_.basin > 0 && job_.shortcuts) alive &= ~drop_attracted(at, alive, dz, z);
    }
    leaving &= alive;
    if (leaving != 0) rebase(at, leaving, z, count);
    return alive & ~leaving;
  }

  template <class Number>
  ESCAPADE_INLINE void rebase(int at, unsigned lanes, Number z, Doubles count) {
    const Population to = rebased_;
    compress_store(to[kDz] + to.size, mantissa(z).x, lanes);
    compress_store(to[kDz + 1] + to.size, mantissa(z).y, lanes);
    compress_store(to[kBase] + to.size, count, lanes);
    if (!shallow_) {
      compress_store(to[kDzExponent] + to.size, exponent(z), lanes);
      for (int t = 0; t < tangents(); ++t)
        store_at(to[kTangentExponent + t] + to.size, Doubles(0.0));
    }
    constexpr unsigned kWritten = 3U << kDz | 1U << kBase | 1U << kDzExponent;
    rebased_.push(work_, at, lanes, columns<Number>() & ~kWritten);
  }

  /// Points that have followed the reference closely onto an attracting cycle share its fate.
  template <class Number>
  ESCAPADE_INLINE unsigned drop_attracted(int at, unsigned alive, Number dz, Number z) const {
    mantissa(dz) = mantissa(dz) * Doubles(1 / orbit_.basin);
    const unsigned attracted = bits(is_smaller(dz, z)) & alive;
    for_each_lane(attracted, [&](int lane) { job_.out.count[point_at(at + lane)] = kInterior; });
    return attracted;
  }

  [[nodiscard]] int point_at(int at) const {
    const auto point = static_cast<int>(work_[kIndex][at]);
    ESCAPADE_CHECK(point >= 0 && point < job_.size && job_.out.count[point] == kUnresolved);
    return point;
  }

  template <class Number>
  [[nodiscard]] double exponent_at(int column, int at) const {
    return kIsWide<Number> ? work_[exponent_column(column)][at] : 0;
  }

  template <class Number>
  [[nodiscard]] Complex<double> value_at(int column, int at) const {
    const double scale = kIsWide<Number> ? power_of_two(exponent_at<Number>(column, at)) : 1;
    return {work_[column][at] * scale, work_[column + 1][at] * scale};
  }

  /// Of the lanes near or beyond the bailout circle, records and returns those that are beyond it.
  template <class Number>
  [[gnu::noinline]] unsigned record_escapes(int first, unsigned lanes, Complexes z, int k) const {
    double x[kWidth], y[kWidth], norms[kWidth];
    store_at(x, z.x);
    store_at(y, z.y);
    store_at(norms, norm(z));
    unsigned escaped = 0;
    for_each_lane(lanes, [&](int lane) {
      const int at = first + lane;
      if (norms[lane] * kNearLimit <= limit_ && !is_just_outside<Number>(at, k, norms[lane]))
        return;
      escaped |= 1U << lane;
      const double count = work_[kBase][at] + k;
      if (count > static_cast<double>(job_.max_iter)) return;
      const int point = point_at(at);
      job_.out.count[point] = count;
      job_.out.norm[point] = norms[lane];
      if (tangents() > 0) {
        const Complex<double> along_x = value_at<Number>(kTangent, at);
        const Complex<double> turned{-along_x.y, along_x.x};
        record_slope(job_.out, point, {x[lane], y[lane]}, along_x,
                     tangents() > 1 ? value_at<Number>(kTangent + 2, at) : turned);
      }
      if (has_statistic()) {
        record_statistic(job_.out, point, {x[lane], y[lane]},
                         {work_[kStatisticPair][at], work_[kStatisticPair + 1][at]});
      }
    });
    return escaped;
  }

  /// Where the reference grazes the bailout circle, as at -2 with a bailout of 2, Z + dz rounds
  /// away the answer. |Z + dz|² - bailout² = (|Z|² - bailout²) + 2·Z·dz + |dz|² does not.
  template <class Number>
  [[nodiscard]] bool is_just_outside(int at, int k, double rounded_norm) const {
    const FinePoint* fine = find_fine_point(orbit_, k);
    if (fine == nullptr) return rounded_norm > limit_;
    const double x = work_[kDz][at];
    const double y = work_[kDz + 1][at];
    if (x == 0 && y == 0) return fine->excess.mantissa > 0;
    const double e = exponent_at<Number>(kDz, at);
    const double linear = 2 * (orbit_.points[k].x * x + orbit_.points[k].y * y);
    const double quadratic = (x * x + y * y) * power_of_two(e < -900 ? -900 : e);
    return fine->excess.mantissa * power_of_two(fine->excess.exponent - e) + linear + quadratic > 0;
  }

  template <class Number>
  void save_checkpoint() const {
    for (int at = 0; at < work_.size; ++at) {
      const int point = point_at(at);
      saved_[0][point] = work_[kDz][at];
      saved_[1][point] = work_[kDz + 1][at];
      saved_[2][point] = exponent_at<Number>(kDz, at);
    }
  }

  template <class Number>
  void drop_periodic() {
    const int size = work_.size;
    Population kept{work_.memory};
    for (int first = 0; first < size; first += kWidth) {
      unsigned alive = first_lanes<Doubles>(size - first);
      for_each_lane(alive, [&](int lane) {
        const int at = first + lane;
        const int point = point_at(at);
        const double scale =
            kIsWide<Number> ? power_of_two(saved_[2][point] - exponent_at<Number>(kDz, at)) : 1;
        const double x = work_[kDz][at];
        const double y = work_[kDz + 1][at];
        const double moved = __builtin_fabs(x - saved_[0][point] * scale) +
                             __builtin_fabs(y - saved_[1][point] * scale);
        if (moved <= (__builtin_fabs(x) + __builtin_fabs(y)) * kCycleTolerance) {
          job_.out.count[point] = kInterior;
          alive &= ~(1U << lane);
        }
      });
      kept.keep(first, alive, columns<Number>());
    }
    work_.size = kept.size;
  }

  static constexpr double kNearLimit = 1 - 0x1p-30;

  const PerturbationJob job_;
  const Step step_;
  Population work_;     ///< at the place being worked on
  Population waiting_;  ///< a stack: set aside to skip the nodes that `work_` is inside of
  Population rebased_;  ///< for the next sweep
  Population saved_;    ///< checkpoints, by index in the job
  unsigned char* valid_;
  const double dc_exponent_;
  const double limit_;
  const double glitch_ratio_;
  const double plain_floor_;
  const int tangents_;
  const bool skipping_;
  const bool shallow_;  ///< plain doubles do for the whole job
  unsigned columns_ = kPlainColumns | 1U << kDzExponent;
  ReferenceView orbit_{};
  Anchor anchors_[kLongestLeaf + 1]{};
};

}  // namespace

void perturbation(const PerturbationJob& job) {
  if (job.family == Family::mandelbrot && job.power == 2 && !job.derivative &&
      job.statistic == Statistic::none) {
    Sweeper<SquareStep>(job).run();
  } else {
    Sweeper<GeneralStep>(job).run();
  }
}

}  // namespace esc::ESCAPADE_ISA
