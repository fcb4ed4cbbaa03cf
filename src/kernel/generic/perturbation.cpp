// Deep views, by perturbation (see Claude Heiland-Allen's "Deep Zoom",
// mathr.co.uk/web/deep-zoom.html). One orbit Z is known in full precision, and each point follows
// only its difference dz from it, in doubles:
//
//     dz' = f(Z + dz) - f(Z) + dc,   which for z² + c is (2Z + dz)·dz + dc.
//
// A *sweep* takes a few thousand points along the reference orbit together. They are all at the
// same step, so Z and the skip coefficients are broadcast to the lanes, and never gathered. The
// sweep walks the skip tree. At each node:
// - the points that the node is valid for wait (node_skip.hpp);
// - the others go through its two halves, or at a leaf through its steps (leaf_steps.hpp);
// - the waiting points then skip to the node's end, where the two groups meet again.
// In a long orbit the leaves are blocks, each with a tree of its own that is made when it is
// needed. A point that has to rebase leaves (retire.hpp), and joins the next sweep, which starts
// from the orbit's beginning. Sweeps follow one another until no point is left.
//
// A statistic takes a second call, once the counts are known. The points then skip strictly, and
// only up to the last kStatisticWindow steps of each. A chaotic point may now escape sooner than
// expected, and then goes once more.
//
// While dz is too small for doubles, it carries an exponent of its own (wide.hpp).
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/leaf_steps.hpp"
#include "kernel/generic/node_skip.hpp"
#include "kernel/generic/periodicity.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

constexpr std::int64_t kFirstRound = 8;

// A sweep's three sets of points, the checkpoints, the points between rounds, and one more column.
static_assert((5 * kColumns + 1) * kScratchStride <= kScratchSize);

/// Where there is a statistic: the count that places each point's window, or a negative number.
double* expected_counts(const PerturbationJob& job) {
  return job.scratch + kScratchStride * 5 * kColumns;
}

template <class Number, class Step>
void start(Sweep<Step>& s, int first, int size) {
  const Complexes zero{Doubles(0.0), Doubles(0.0)};
  const auto scale = static_cast<double>(s.job.exponent);
  ReferencePoint reference{};
  load_reference_point<Number>(reference, s.orbit, 0, s.glitch_ratio);
  for (int k = 0; k < size; ++k) s.work[kIndex][k] = first + k;
  DeepPoints kept{s.work.memory};
  Doubles largest_norm(0.0);
  for (int at = 0; at < size; at += kWidth) {
    const Complexes offset{load(s.job.x + first + at), load(s.job.y + first + at)};
    largest_norm = max(largest_norm, norm(offset));
    const Number dz = normalise(scaled<Number>(s.job.julia ? offset : zero, scale));
    s.work.set(kDz, at, dz);
    s.work.set(kDc, at, s.job.julia ? zero : offset);
    // The reference orbit of a parameter plane starts at 0, a step before the pixel.
    store_at(s.work[kBase] + at,
             Doubles(static_cast<double>(s.job.first_count - (s.job.julia ? 0 : 1))));
    const Doubles count =
        s.has_statistic() ? load(expected_counts(s.job) + first + at) : Doubles(0.0);
    const auto takes_part = Doubles(0.0) <= count;
    double* result = s.job.out.count + first + at;
    store_at(result, s.has_statistic() ? select(takes_part, Doubles(kUnresolved), load(result))
                                       : Doubles(kUnresolved));
    for (int t = 0; t < s.tangents(); ++t) {
      s.work.set(tangent_column(t), at,
                 normalise(scaled<Number>(s.job.julia ? s.pixel(t) : zero, scale)));
    }
    if (s.has_statistic()) {
      const Complexes initial{Doubles(s.job.statistic == Statistic::trap ? 1.0 : 0.0),
                              Doubles(0.0)};
      s.work.set(kStatisticPair, at,
                 s.job.julia ? update_statistic(s.job.statistic, initial,
                                                narrow(reference.value<Number>() + dz))
                             : initial);
      store_at(s.work[kWindow] + at, count - Doubles(kStatisticWindow));
    }
    const unsigned present = first_lanes<Doubles>(size - at) & bits(takes_part);
    kept.keep(at, s.job.julia ? retire_lanes<true>(s, at, present, dz, reference, 0) : present,
              s.template columns<Number>());
  }
  s.work.size = kept.size;
  const double largest_dc =
      __builtin_sqrt(-least_lane(negate(largest_norm))) * power_of_two(s.dc_exponent);
  if (largest_dc > s.largest_dc) s.largest_dc = largest_dc;
}

/// Changes the kind of number that the working points hold, and normalises Wide ones.
template <class From, class To, class Step>
void convert(const Sweep<Step>& s) {
  const DeepPoints work = s.work;
  for (int k = 0; k <= s.tangents(); ++k) {
    const WideColumn column = k == 0 ? kDz : tangent_column(k - 1);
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

template <class Number, class Step>
void descend(Sweep<Step>& s, const SkipNode& node, double least);

/// Takes the working points from a node's beginning to its end. No dz is below 2^least.
template <class Number, class Step>
void advance(Sweep<Step>& s, int index, double least) {
  ESCAPADE_CHECK(index >= 0 && index <= s.orbit.root && s.work.size > 0);
  const SkipNode& node = s.orbit.nodes[index];
  const int already_waiting = s.waiting.size;
  // Plain doubles could not hold the coefficients of a node that is valid only far below them.
  const bool usable =
      s.job.shortcuts && (kIsWide<Number> || s.dz_limit(node) > 1.5 * s.plain_floor);
  if (kIsWide<Number> || (usable && least < s.dz_limit(node))) {
    const int valid = mark_valid<Number>(s, node, usable, least);
    if (valid == s.work.size) return skip_node<Number>(s, node, 0);
    if (valid > 0) set_aside<Number>(s);
  }
  if (kIsWide<Number> && least >= s.plain_floor) {
    convert<Wide, Complexes>(s);
    descend<Complexes>(s, node, least);
    convert<Complexes, Wide>(s);
  } else {
    descend<Number>(s, node, least);
  }
  if (s.waiting.size == already_waiting) return;
  const int arrived = s.work.size;
  s.work.take(s.waiting, already_waiting, s.template columns<Number>());
  skip_node<Number>(s, node, arrived);
}

template <class Number, class Step>
void descend(Sweep<Step>& s, const SkipNode& node, double least) {
  if (node.left < 0) {
    if (cancelled(s.job)) {
      s.work.size = 0;
      return;
    }
    if (s.orbit.open_block == nullptr) return step_through_leaf<Number>(s, node);
    const ReferenceView whole = s.orbit;
    s.orbit = whole.open_block(whole.owner, node.begin);
    descend<Number>(s, s.orbit.nodes[s.orbit.root], least);
    s.orbit = whole;
    return;
  }
  advance<Number>(s, node.left, least);
  if (s.work.size > 0) advance<Number>(s, node.right, kZeroExponent);
}

/// Takes the working points through the sweeps from `sweep` to before `end`.
template <class Number, class Step>
void run_sweeps(Sweep<Step>& s, const DeepPoints& saved, std::int64_t sweep, std::int64_t end) {
  // In a Julia set, points may have rebased before the first sweep.
  for (const std::int64_t first = sweep; sweep < end && s.work.size + s.rebased.size > 0; ++sweep) {
    s.orbit = sweep == 1 ? s.job.center : s.job.critical;
    if (s.work.size > 0) advance<Number>(s, s.orbit.root, kZeroExponent);
    ESCAPADE_CHECK(s.work.size == 0 && s.waiting.size == 0 && s.rebased.size <= kSweepPoints);
    if (cancelled(s.job)) s.rebased.size = 0;
    const DeepPoints emptied{s.work.memory};
    s.work = s.rebased;
    s.rebased = emptied;
    if constexpr (kIsWide<Number>) convert<Wide, Wide>(s);
    // Cycles are looked for during the first quarter of each round only.
    if (!s.job.shortcuts || first == 1 || sweep > first + first / 4) continue;
    sweep == first ? save_checkpoint<Number>(s, saved) : drop_periodic<Number>(s, saved);
  }
}

/// A sweep of a few points costs nearly as much as one of fifty. So the sweeps go in rounds, each
/// twice as long as the last, and between rounds the points that are left close ranks.
template <class Number, class Step>
void run_rounds(Sweep<Step>& s) {
  const DeepPoints saved{s.rebased.end()};
  const ColumnSet columns = s.template columns<Number>();
  DeepPoints left{saved.end()};
  for (int first = 0; first < s.job.size; first += kSweepPoints) {
    s.orbit = s.job.center;
    start<Number>(s, first, s.job.size - first < kSweepPoints ? s.job.size - first : kSweepPoints);
    run_sweeps<Number>(s, saved, 1, kFirstRound);
    left.take(s.work, 0, columns);
  }
  for (std::int64_t sweep = kFirstRound; left.size > 0; sweep *= 2) {
    const int size = left.size;
    const int parts = (size + kSweepPoints - 1) / kSweepPoints;
    left.size = 0;
    for (int part = 0; part < parts; ++part) {
      DeepPoints source{left.memory, size * (part + 1) / parts};
      s.work.take(source, size * part / parts, columns);
      run_sweeps<Number>(s, saved, sweep, 2 * sweep);
      left.take(s.work, 0, columns);
    }
  }
}

template <class Step>
void run(const PerturbationJob& job) {
  Sweep<Step> s(job);
  s.is_shallow ? run_rounds<Complexes>(s) : run_rounds<Wide>(s);
}

template <class Step>
void follow_statistic(const PerturbationJob& job) {
  double* expected = expected_counts(job);
  const double* count = job.out.count;
  copy_values(expected, count, job.size);
  run<Step>(job);
  for (int k = 0; k < job.size; ++k)
    expected[k] = count[k] < expected[k] - kStatisticSlack ? count[k] : kUnresolved;
  if (!cancelled(job)) run<Step>(job);
}

}  // namespace

void perturbation(const PerturbationJob& job) {
  ESCAPADE_CHECK(!job.derivative || job.statistic == Statistic::none);
  const bool is_square = job.family == Family::mandelbrot && job.power == 2;
  if (job.statistic != Statistic::none)
    return is_square ? follow_statistic<SquareStep<0, true>>(job)
                     : follow_statistic<GeneralStep>(job);
  if (!is_square) return run<GeneralStep>(job);
  job.derivative ? run<SquareStep<1, false>>(job) : run<SquareStep<0, false>>(job);
}

}  // namespace esc::ESCAPADE_ISA
