// Deep views of any formula. The idea is that of perturbation.cpp: points sweep along a reference
// orbit together, and skip the nodes of its tree where they can. Here their steps are a compiled
// program (formula/deep_formula.hpp), and there may be many references: one from the view's centre,
// and one from each critical point that it passes, for each phase of an alternation.
//
// So the work goes in *rounds*. In a round each point takes one sweep, along the reference that it
// waits for, or one run of direct steps. general_retire.hpp says where it goes next.
//
// Between steps all numbers are Wide. Whether a point takes a step in plain doubles depends on that
// point alone, and so does its result.
#include "kernel/generic/general_steps.hpp"
#include "kernel/generic/general_untested.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// About how many direct steps make a round.
constexpr int kDirectRun = 64;
constexpr int kShortRounds = 32;
/// A point that begins a round where it began an earlier one, within this ratio, is periodic.
constexpr double kReturnTolerance = 0x1p-42;

class GeneralKernel {
 public:
  explicit GeneralKernel(const GeneralJob& job)
      : s_(job),
        job_(s_.job),
        levels_(job.layout.uses_previous ? 2 : 1),
        margin_(job.statistic == Statistic::none ? 0 : kStrictMargin),
        plain_(s_),
        wide_(s_) {}

  void run() {
    // The points spread over the phases' references, so it takes more to fill the lanes.
    const int most = job_.phases == 1 ? kMostSweepPoints / 2 : most_sweep_points(job_);
    for (first_ = 0; first_ < job_.size; first_ += most) {
      start(job_.size - first_ < most ? job_.size - first_ : most);
      run_rounds();
    }
  }

 private:
  void start(int size) {
    choose_orbit(job_.first_orbit);
    const PointSet work = s_.work;
    const bool has_start = s_.orbit->has_start;
    const auto at_pixel = [&](Complexes value) {
      return has_start ? normalise(scaled<Wide>(value, static_cast<double>(job_.exponent)))
                       : wide_zero();
    };
    for (int k = 0; k < size; ++k) *work.scalar(kPlaceInJob, k) = first_ + k;
    PointSet kept = work.first(0);
    for (int at = 0; at < size; at += kWidth) {
      const Complexes offset{load(job_.x + first_ + at), load(job_.y + first_ + at)};
      for (int number = 0; number < s_.number_of(s_.layout.vectors); ++number)
        work.set(number, at, wide_zero());
      work.set(0, at, at_pixel(offset));
      for (int axis = 0; axis < s_.layout.tangents; ++axis)
        work.set(s_.number_of(1 + axis), at, at_pixel(s_.pixel(axis)));
      store_at(work.scalar(kRawDc, at), job_.julia ? Doubles(0.0) : offset.x);
      store_at(work.scalar(kRawDc + 1, at), job_.julia ? Doubles(0.0) : offset.y);
      store_at(work.scalar(kBaseCount, at), Doubles(static_cast<double>(job_.first_orbit_count)));
      unsigned present = first_lanes<Doubles>(size - at);
      const Doubles count =
          job_.expected_counts != nullptr ? load(job_.expected_counts + first_ + at) : Doubles(0.0);
      present &= bits(Doubles(0.0) <= count);
      if (job_.statistic != Statistic::none) {
        store_at(work.scalar(kStatisticNow, at),
                 Doubles(job_.statistic == Statistic::trap ? 1.0 : 0.0));
        store_at(work.scalar(kStatisticNow + 1, at), Doubles(0.0));
        store_at(work.scalar(kWindowStart, at), count - Doubles(kStatisticWindow));
      }
      if (job_.converge > 0)
        Memories(work.scalar(kFirstMemory, at), work.stride).start(job_.derivative);
      for_each_lane(present, [&](int lane) { job_.out.count[first_ + at + lane] = kUnresolved; });
      kept.keep(at, present);
    }
    s_.work.size = kept.size;
    if (job_.legs != nullptr) start_legs(s_);
    if (!has_start) retire_at_node_end(s_, 0, 0);
  }

  /// Those after the references stand for direct steps, from each phase.
  void choose_orbit(int index) {
    s_.orbit = index < job_.orbit_count ? job_.orbits + index : nullptr;
    s_.phase = s_.orbit != nullptr ? s_.orbit->phase : index - job_.orbit_count;
    if (job_.converge > 0 && s_.orbit != nullptr) s_.convergence = job_.convergence[index];
  }

  void run_rounds() {
    s_.rebasing_gain = 1;
    sweep();
    std::int64_t checkpoint = 8;
    for (std::int64_t round = 1; s_.leaving.size > 0 && !cancelled(job_); ++round) {
      const PointSet emptied = s_.queued.first(0);
      s_.queued = s_.leaving;
      s_.leaving = emptied;
      // Short rounds find cycles soon. Points that go on for long are mostly chaotic, and would
      // spend a third of their time changing references.
      if (round == kShortRounds) s_.rebasing_gain = 16;
      // Where the step depends on n, a repeated z is no cycle.
      if (s_.drops_cycles() && !job_.uses_n && round >= checkpoint) {
        if (round == checkpoint) save_checkpoints();
        if (round > checkpoint) drop_periodic();
        // A run of direct steps seldom ends with a cycle, so they take the whole window to find it.
        if (round == checkpoint + (s_.layout.is_checked ? checkpoint - 1 : checkpoint / 4))
          checkpoint *= 2;
      }
      for (int index = next_orbit(-1); index >= 0; index = next_orbit(index)) {
        choose_orbit(index);
        gather(index);
        sweep();
      }
    }
    s_.leaving.size = 0;
  }

  /// The lowest that a queued point waits for, above `previous`; or -1.
  [[nodiscard]] int next_orbit(int previous) const {
    const PointSet queued = s_.queued;
    const Doubles none(0x1p30);
    store_at(queued.scalar(kNextOrbit, queued.size), none);
    Doubles lowest = none;
    for (int at = 0; at < queued.size; at += kWidth) {
      const Doubles orbit = load(queued.scalar(kNextOrbit, at));
      lowest = min(lowest, select(Doubles(static_cast<double>(previous)) < orbit, orbit, none));
    }
    return least_lane(lowest) < 0x1p30 ? static_cast<int>(least_lane(lowest)) : -1;
  }

  void gather(int index) {
    const PointSet queued = s_.queued;
    for (int at = 0; at < queued.size; at += kWidth) {
      s_.work.push(
          queued, at,
          bits(load(queued.scalar(kNextOrbit, at)) == Doubles(static_cast<double>(index))));
    }
  }

  void sweep() {
    if (s_.orbit == nullptr) {
      const int steps = (kDirectRun + job_.phases - 1) / job_.phases * job_.phases;
      plain_.run(0, 0, steps);
      retire_at_node_end(s_, steps, 0);
    } else if (s_.orbit->root >= 0) {
      enter(s_.orbit->root);
    } else {
      for (; s_.work.size > 0; --s_.work.size) s_.give_count(s_.work, s_.work.size - 1, 1, kLost);
    }
    ESCAPADE_CHECK(s_.work.size == 0 && s_.waiting.size == 0);
  }

  /// Takes the working points from a node's beginning to its end.
  void enter(int index) {
    const GeneralNode& node = s_.orbit->nodes[index];
    take_steps(node.begin, node.begin + 1, node.first, false);
    advance(node, kZeroExponent);
  }

  /// The same from after its first step, where no dz is below 2^least.
  void advance(const GeneralNode& node, double least) {
    if (s_.work.size == 0) return;
    const bool some_may_skip = job_.shortcuts && least < node.w_limit - margin_ &&
                               s_.step_at(node.end) <= s_.convergence.skips_until;
    const int skippers = some_may_skip ? mark_skippers(node, least) : 0;
    if (skippers == s_.work.size) return skip(node, 0);
    if (skippers > 0) set_aside();
    if (node.left < 0 && cancelled(job_)) {
      s_.work.size = 0;
    } else if (node.left < 0 && s_.orbit->open_block != nullptr) {
      advance_in_block(node, least);
    } else if (node.left < 0) {
      if (node.end > node.begin + 1)
        take_steps(node.begin + 1, node.end, node.rest, node.rest_is_scalable);
      retire_at_node_end(s_, node.end, 0);
    } else {
      advance(s_.orbit->nodes[node.left], least);
      if (s_.work.size > 0) enter(node.right);
    }
    if (skippers > 0) skip(node, take_back(skippers));
  }

  void advance_in_block(const GeneralNode& leaf, double least) {
    const GeneralOrbitView* whole = s_.orbit;
    const GeneralOrbitView block = whole->open_block(whole->owner, leaf.begin);
    s_.orbit = &block;
    s_.phase = block.phase;
    advance(block.nodes[block.root], least);
    s_.orbit = whole;
    s_.phase = whole->phase;
  }

  void take_steps(int begin, int end, PlainFloor floor, bool is_scalable) {
    const bool dc_suffices = s_.dc_exponent + exponent_of(job_.pixel) >= floor.dc;
    if (!dc_suffices) mark([&](int at) { return s_.work.exponent(0, at) < Doubles(floor.dz); });
    const int tiny = dc_suffices ? 0 : set_aside();
    if (s_.work.size > 0) take_late_tested_steps(plain_, begin, end, 0);
    if (tiny == 0) return;
    is_scalable ? take_scaled_steps(tiny, begin, end) : wide_.run(take_back(tiny), begin, end);
  }

  /// `tested` takes the points that the quick way does not serve.
  template <class Steps>
  void take_late_tested_steps(Steps& tested, int begin, int end, double magnification) {
    const auto is_early = [&](int at) { return before_window(s_.work, at, end); };
    const bool tests_late = job_.escape_is_final && !s_.is_start(begin) &&
                            (job_.statistic == Statistic::none || mark(is_early) == s_.work.size);
    if (!tests_late) return tested.run(0, begin, end);
    take_untested_steps(s_, begin, end, magnification, marks_);
    if (const int eventful = set_aside(); eventful > 0) tested.run(take_back(eventful), begin, end);
  }

  /// For the last `count` of the waiting points, one magnification at a time.
  void take_scaled_steps(int count, int begin, int end) {
    PointSet done = s_.work;
    const auto magnification_at = [&](int at) {
      const Doubles dc =
          exponent_of(magnitude(s_.work.scalar_pair(kRawDc, at))) + Doubles(s_.dc_exponent);
      return magnification_for(max(s_.work.exponent(0, at), dc));
    };
    while (count > 0) {
      s_.work = done.after();
      take_back(count);
      double first[kWidth];
      store_at(first, magnification_at(0));
      mark([&](int at) { return Doubles(0.0) < abs(magnification_at(at) - Doubles(first[0])); });
      count = set_aside();
      take_late_tested_steps(wide_, begin, end, first[0]);
      done.size += s_.work.size;
    }
    s_.work = done;
  }

  /// The steps that can show in a statistic are neither skipped nor taken without it.
  [[nodiscard]] ESCAPADE_INLINE Mask<Doubles> before_window(const PointSet& points, int at,
                                                            int end) const {
    return load(points.scalar(kBaseCount, at)) + Doubles(s_.step_at(end)) <=
           load(points.scalar(kWindowStart, at));
  }

  /// Marks and counts the working points that pass a test.
  template <class Test>
  ESCAPADE_INLINE int mark(Test test) {
    const int size = s_.work.size;
    int count = 0;
    for (int at = 0; at < size; at += kWidth) {
      const unsigned lanes = bits(test(at)) & first_lanes<Doubles>(size - at);
      marks_[at / kWidth] = static_cast<std::uint8_t>(lanes);
      count += count_lanes(lanes);
    }
    return count;
  }

  /// Moves the marked points to the waiting ones, and counts them.
  int set_aside() {
    const PointSet work = s_.work;
    const int already_waiting = s_.waiting.size;
    PointSet kept = work.first(0);
    for (int at = 0; at < work.size; at += kWidth) {
      s_.waiting.push(work, at, marks_[at / kWidth]);
      kept.keep(at, first_lanes<Doubles>(work.size - at) & ~unsigned{marks_[at / kWidth]});
    }
    s_.work.size = kept.size;
    return s_.waiting.size - already_waiting;
  }

  /// Appends the last of the waiting points to the working ones, and tells where they begin.
  int take_back(int count) {
    const int first = s_.work.size;
    s_.work.take(s_.waiting, s_.waiting.size - count);
    return first;
  }

  [[nodiscard]] ESCAPADE_INLINE Doubles w_exponent(const PointSet& points, int at) const {
    return max(points.exponent(0, at), points.exponent(levels_ - 1, at));
  }

  /// Marks the points that a node is valid for, and finds `least` for the others.
  int mark_skippers(const GeneralNode& node, double& least) {
    const PointSet work = s_.work;
    const Doubles w_limit(node.w_limit - margin_);
    const Doubles dc_limit(power_of_two(node.dc_limit - margin_ - s_.dc_exponent));
    const Doubles nothing(-kZeroExponent);
    // The spare lanes must not spoil the minimum.
    for (int level = 0; level < levels_; ++level)
      store_at(work.column(3 * level + 2, work.size), nothing);
    Doubles lowest = nothing;
    const int count = mark([&](int at) {
      const Doubles size = w_exponent(work, at);
      auto valid = (size < w_limit) & (magnitude(work.scalar_pair(kRawDc, at)) < dc_limit);
      if (job_.statistic != Statistic::none) valid = valid & before_window(work, at, node.end);
      if (job_.legs != nullptr) valid = valid & legs_may_skip(s_, node, at);
      lowest = min(lowest, select(valid, nothing, size));
      return valid;
    });
    least = least_lane(lowest);
    return count;
  }

  /// Takes the working points from `first` on across the rest of a node in one step.
  void skip(const GeneralNode& node, int first) {
    const PointSet work = s_.work;
    const Retirement retire(s_, node.end, true);
    const Transform<Wide> a(node.a[0][0]);
    const Transform<Wide> b(node.b[0], s_.dc_exponent);
    PointSet kept = work.first(first);
    for (int at = first; at < work.size; at += kWidth) {
      const Complexes dc = work.scalar_pair(kRawDc, at);
      const Doubles w = w_exponent(work, at);
      for (int vector = 0; vector < s_.layout.vectors; ++vector) {
        const int number = s_.number_of(vector);
        const auto from_c = [&](const Transform<Wide>& by_c) {
          return vector > s_.layout.tangents ? wide_zero()
                                             : by_c.of(vector == 0 ? dc : s_.pixel(vector - 1));
        };
        const Wide now = work.get(number, at);
        Wide next = a.of_plus(now, from_c(b));
        if (levels_ == 2) {
          const Wide before = work.get(number + 1, at);
          next = Transform<Wide>(node.a[0][1]).of_plus(before, next);
          const Wide rest =
              Transform<Wide>(node.a[1][1])
                  .of_plus(before, from_c(Transform<Wide>(node.b[1], s_.dc_exponent)));
          work.set(number + 1, at, normalise(Transform<Wide>(node.a[1][0]).of_plus(now, rest)));
        }
        work.set(number, at, normalise(next));
      }
      if (s_.layout.is_checked)
        add_skip_error(node, at, w, exponent_of(magnitude(dc)) + Doubles(s_.dc_exponent));
      if (job_.legs != nullptr)
        LegWatch(s_, node.end).look(work, at, at + kWidth < work.size ? at + kWidth : work.size);
      kept.keep(at, retire(work, at, first_lanes<Doubles>(work.size - at)));
    }
    s_.work.size = kept.size;
  }

  /// Takes the exponents of w and dc.
  ESCAPADE_INLINE void add_skip_error(const GeneralNode& node, int at, Doubles w,
                                      Doubles dc) const {
    const Doubles rounding = max(w + Doubles(node.w_noise), dc + Doubles(node.dc_noise)) +
                             Doubles(exponent_of(kRoundingError));
    const Doubles share_of_limit = max(w - Doubles(node.w_limit), dc - Doubles(node.dc_limit));
    const Doubles neglected = s_.work.exponent(0, at) + share_of_limit + Doubles(job_.tolerance);
    s_.work.set(s_.error_number(), at,
                add_error(s_.work.get(s_.error_number(), at), max(rounding, neglected)));
  }

  // Brent's method finds the cycles.

  void save_checkpoints() const {
    const PointSet queued = s_.queued;
    for (int at = 0; at < queued.size; ++at) {
      const int saved = s_.point_at(queued, at) - first_;
      for (int c = 0; c < 3 * levels_; ++c)
        *s_.checkpoints.column(c, saved) = *queued.column(c, at);
      *s_.checkpoints.scalar(kNextOrbit, saved) = *queued.scalar(kNextOrbit, at);
    }
  }

  [[nodiscard]] ESCAPADE_INLINE bool has_returned(int at) const {
    const int saved = s_.point_at(s_.queued, at) - first_;
    if (*s_.checkpoints.scalar(kNextOrbit, saved) != *s_.queued.scalar(kNextOrbit, at))
      return false;
    for (int c = 0; c < 3 * levels_; c += 3) {
      const auto now = [&](int part) { return *s_.queued.column(c + part, at); };
      const auto then = [&](int part) { return *s_.checkpoints.column(c + part, saved); };
      const double scale = power_of_two(then(2) - now(2));
      const double moved =
          __builtin_fabs(now(0) - then(0) * scale) + __builtin_fabs(now(1) - then(1) * scale);
      if (!(moved <= kReturnTolerance)) return false;
    }
    return true;
  }

  void drop_periodic() {
    const PointSet queued = s_.queued;
    PointSet kept = queued.first(0);
    for (int at = 0; at < queued.size; at += kWidth) {
      const unsigned present = first_lanes<Doubles>(queued.size - at);
      unsigned periodic = 0;
      for_each_lane(present,
                    [&](int lane) { periodic |= has_returned(at + lane) ? 1U << lane : 0; });
      s_.give_count(queued, at, periodic, kInterior);
      kept.keep(at, present & ~periodic);
    }
    s_.queued.size = kept.size;
  }

  GeneralSweep s_;
  const GeneralJob& job_;
  const int levels_;     ///< those that the formula reads
  const double margin_;  ///< by which the nodes' limits are lowered
  TestedSteps<false> plain_;
  TestedSteps<true> wide_;
  int first_ = 0;  ///< the place in the job of the first point of those that sweep together
  std::uint8_t marks_[kMostSweepPoints / kWidth]{};
};

}  // namespace

void general_perturbation(const GeneralJob& job) { GeneralKernel(job).run(); }

}  // namespace esc::ESCAPADE_ISA
