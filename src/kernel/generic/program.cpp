// Iterates points through a compiled program. A block of them goes through a round of steps in the
// program's registers. Between rounds the survivors of all blocks are packed together in a queue,
// so that blocks stay full.
//
// Where no orbit comes back from beyond the bailout, a round may run with no tests, as in
// polynomial.cpp. The points that are outside after it take it again, with tests. The results are
// the same either way, so this is done whenever few points have lately escaped.
#include "kernel/generic/block.hpp"
#include "kernel/generic/convergence.hpp"
#include "kernel/generic/functions.hpp"
#include "kernel/generic/schedule.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// The state of points that wait for a round, with a column for each register.
struct Queue {
  [[nodiscard]] ESCAPADE_INLINE ColumnPointer<double> operator[](int r) const {
    ESCAPADE_CHECK(r >= kFirstState && r < kFirstState + kLargestState + kWholeMemory);
    return ColumnPointer<double>(memory + (r - kFirstState) * kScratchStride);
  }

  double* memory;
  int size = 0;
};

class ProgramKernel {
 public:
  explicit ProgramKernel(const ProgramJob& job)
      : job_(job),
        map_(job_.map),
        block_(job),
        live_{job.scratch},
        escaped_{job.scratch + kLargestState * kScratchStride},
        // Where the step depends on n, a repeated z is no cycle.
        cycles_(job.shortcuts && !job.uses_n) {
    ESCAPADE_CHECK(job.size <= kMaxPoints);
    // The memory of steps takes columns from the second queue.
    ESCAPADE_CHECK(job.converge == 0 || !job.escape_is_final);
  }

  void run() {
    std::int64_t n = job_.first_count;
    int steps = round_length(n, job_.max_iter);
    for (int first = 0; first < job_.size; first += kBlock) {
      start(first);
      run_tested(steps);
      put_back();
    }
    std::int64_t checkpoint = 0;
    std::int64_t saved_at = 0;
    int waiting = job_.size;
    for (n += steps; live_.size > 0 && n < job_.max_iter; n += steps) {
      // Longer rounds than the built-in kernels', since each has to fetch its blocks.
      steps = round_length(2 * n, n + job_.max_iter);
      const bool save = cycles_ && n >= checkpoint;
      if (save) {
        checkpoint = next_checkpoint(n);
        saved_at = n;
      }
      const bool tests_late = job_.escape_is_final && live_.size > waiting - waiting / 4;
      waiting = live_.size;
      live_.size = 0;
      for (int first = 0; first < waiting; first += kBlock) {
        if (cancelled(job_)) return;
        fetch(live_, first, waiting, n);
        if (save) save_checkpoint();
        tests_late ? run_untested(first, steps) : run_tested(steps);
        if (cycles_ && (n + steps - saved_at) % job_.steps == 0) drop_periodic();
        put_back();
      }
      replay(n, steps);
    }
  }

 private:
  void start(int first) {
    const int size = job_.size - first < kBlock ? job_.size - first : kBlock;
    for (int at = 0; at < size; at += kWidth)
      store_at(job_.out.count + first + at, Doubles(kUnresolved));
    double* index = block_[map_.index];
    for (int k = 0; k < size; ++k) index[k] = first + k;
    const bool marked = block_.start(job_.x + first, job_.y + first, size);
    block_.go_to(job_.first_count);
    for (int at = 0; job_.converge > 0 && at < size; at += kWidth)
      memories(at).start(block_.has(kTangentX));
    if (marked) record_marked();
  }

  void fetch(const Queue& queue, int first, int end, std::int64_t n) {
    block_.size = end - first < kBlock ? end - first : kBlock;
    for (int r = kFirstState; r < map_.first_invariant; ++r)
      copy_values(block_[r], queue[r] + first, block_.size);
    block_.run(kInvariants);
    block_.go_to(n);
  }

  void put_back() {
    for (int r = kFirstState; r < map_.first_invariant; ++r)
      copy_values(live_[r] + live_.size, block_[r], block_.size);
    live_.size += block_.size;
  }

  [[gnu::noinline]] void run_tested(int steps) {
    for (; steps > 0 && block_.size > 0; --steps) {
      if (block_.step(kFullStep)) record_marked();
      if (job_.converge > 0 && block_.size > 0) drop_converged();
    }
  }

  [[nodiscard]] ESCAPADE_INLINE Memories memories(int at) const {
    return {block_[map_.spare] + at, kRegisterStride};
  }

  [[gnu::noinline]] void drop_converged() {
    const bool any = block_.has(kTangentX) ? mark_converged<true>() : mark_converged<false>();
    if (any) block_.retire_marked([](int) {});
  }

  /// Records them too, and adds the step to the memories of all.
  template <bool HasSlopes>
  ESCAPADE_INLINE bool mark_converged() {
    const RegisterMap map = map_;
    const KernelOutput out = job_.out;
    const double tolerance = job_.converge;
    const int size = block_.size;
    unsigned any = 0;
    for (int at = 0; at < size; at += kWidth) {
      const auto get = [&](int variable) { return block_.get(map.variable[variable], at); };
      TakenStep step{get(kZ), get(kZ) - get(kZPrev)};
      if constexpr (HasSlopes) {
        step.axes = map.variable[kTangentY] != 0 ? 2 : 1;
        ESCAPADE_UNROLL for (int axis = 0; axis < 2; ++axis) {
          if (axis == step.axes) break;
          step.tangent[axis] = get(kTangentX + axis);
          step.tangent_move[axis] = step.tangent[axis] - get(kPrevTangentX + axis);
        }
      }
      const Memories memory = memories(at);
      const unsigned lanes = memory.converged(step, tolerance) & first_lanes<Doubles>(size - at);
      for_each_lane(
          lanes, [&](int lane) __attribute__((always_inline)) {
            const int point = point_at(at + lane);
            const Complex<double> z = block_.value_at(kZ, at + lane);
            out.count[point] = static_cast<double>(block_.n - 1);
            memory.record(out, point, lane, z, HasSlopes);
            if (map.variable[kStatistic] != 0)
              record_statistic(out, point, z, block_.value_at(kStatistic, at + lane));
          });
      memory.add(step);
      block_.marks[at / kWidth] = static_cast<std::uint8_t>(lanes);
      any |= lanes;
    }
    return any != 0;
  }

  /// The block was fetched from `first` on, where its points still are as the round found them.
  [[gnu::noinline]] void run_untested(int first, int steps) {
    block_.take_bare_steps(steps);
    if (!block_.run(kTest)) return;
    block_.retire_marked([&](int lane) {
      for (int r = kFirstState; r <= map_.index; ++r)
        escaped_[r][escaped_.size] = live_[r][first + lane];
      ++escaped_.size;
    });
  }

  void replay(std::int64_t n, int steps) {
    for (int first = 0; first < escaped_.size; first += kBlock) {
      fetch(escaped_, first, escaped_.size, n);
      run_tested(steps);
      ESCAPADE_CHECK(block_.size == 0);
    }
    escaped_.size = 0;
  }

  [[nodiscard]] int point_at(int lane) const {
    const auto point = static_cast<int>(block_[map_.index][lane]);
    ESCAPADE_CHECK(point >= 0 && point < job_.size && job_.out.count[point] == kUnresolved);
    return point;
  }

  /// Out of line, or the compiler would take these roots for every point and then choose.
  [[gnu::noinline]] static Doubles root_of_modulus(Complex<double> z) {
    return sqrt(modulus({Doubles(z.x), Doubles(z.y)}));
  }

  [[nodiscard]] ESCAPADE_INLINE double norm_of(Variable variable, int lane) const {
    const Complex<double> z = block_.value_at(variable, lane);
    double lanes[kWidth];
    store_at(lanes,
             job_.root_norms ? root_of_modulus(z) : norm(Complexes{Doubles(z.x), Doubles(z.y)}));
    return lanes[0];
  }

  /// Whether z and its derivatives are clear of overflow.
  [[nodiscard]] bool has_sound_slope(int lane) const {
    const auto is_sound = [&](Variable variable) {
      const Complex<double> value = block_.value_at(variable, lane);
      return __builtin_fabs(value.x) + __builtin_fabs(value.y) < 0x1p1000;
    };
    return is_sound(kZ) && is_sound(kTangentX) && (!block_.has(kTangentY) || is_sound(kTangentY));
  }

  ESCAPADE_INLINE void record_derivatives(int lane, int point) const {
    // Far out, a step leaves the slope of ln ln |z| nearly as it was.
    const bool earlier = block_.has(kPrevTangentX) && !has_sound_slope(lane);
    const auto record = [&](int place, Variable variable, double factor) {
      record_derivative(job_.out, point, place, block_.value_at(variable, lane) * factor);
    };
    record(0, earlier ? kZPrev : kZ, job_.tangent_unit);
    record(1, earlier ? kPrevTangentX : kTangentX, 1);
    if (block_.has(kTangentY)) record(2, earlier ? kPrevTangentY : kTangentY, 1);
  }

  [[gnu::noinline]] void record_marked() {
    const KernelOutput& out = job_.out;
    const auto count = static_cast<double>(block_.n);
    block_.retire_marked([&](int lane) __attribute__((always_inline)) {
      const int point = point_at(lane);
      out.count[point] = count;
      out.norm[point] = norm_of(kZ, lane);
      if (block_.has(kZPrev)) out.norm_before[point] = norm_of(kZPrev, lane);
      if (block_.has(kTangentX)) record_derivatives(lane, point);
      if (block_.has(kStatistic))
        record_statistic(out, point, block_.value_at(kZ, lane), block_.value_at(kStatistic, lane));
    });
  }

  void save_checkpoint() const {
    copy_values(block_[map_.checkpoint], block_[map_.variable[kZ]], 2 * kRegisterStride);
    if (block_.has(kZPrev))
      copy_values(block_[map_.checkpoint + 2], block_[map_.variable[kZPrev]], 2 * kRegisterStride);
  }

  void drop_periodic() {
    const Doubles tolerance(job_.cycle_tolerance);
    const auto returned = [&](Variable variable, int saved, int at) {
      const Complexes now = block_.get(map_.variable[variable], at);
      const Complexes moved = fold(now - block_.get(saved, at));
      // Relative to small values: an orbit may linger near a repelling point at 0, and then leave.
      return bits(moved.x + moved.y <= tolerance * min(magnitude(now), Doubles(1.0)));
    };
    for (int at = 0; at < block_.size; at += kWidth) {
      unsigned lanes = returned(kZ, map_.checkpoint, at);
      if (block_.has(kZPrev)) lanes &= returned(kZPrev, map_.checkpoint + 2, at);
      block_.marks[at / kWidth] = static_cast<std::uint8_t>(lanes);
    }
    block_.retire_marked([&](int lane) { job_.out.count[point_at(lane)] = kInterior; });
  }

  const ProgramJob job_;
  const RegisterMap& map_;
  Block block_;
  Queue live_;
  Queue escaped_;  ///< during this round, at a step that is not yet known
  bool cycles_;
};

}  // namespace

void program(const ProgramJob& job) {
  ProgramKernel(job).run();
  if (job.statistic != Statistic::none) finish_statistics(job);
}

}  // namespace esc::ESCAPADE_ISA
