// The built-in formulas. A step of z² + c is four vector operations, and testing |z| would add as
// many again, so most steps are not tested. That is sound because an orbit that has left a bailout
// circle of radius max(2, |c|) or more never returns: even if it overflows, it is still outside at
// the next test.
//
// There are three kinds of pass over a call's points:
// - the opening tests every step, and settles the points that escape at once, most of a poster;
// - rounds run the rest for a few dozen steps with no test at all, then drop those that escaped;
// - replays take those through their last round again, and find the very step by bisection.
//
// For distances and lighting, z's derivatives go along with it through all three.
#ifndef ESCAPADE_ISA_SCALAR

#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/point_queue.hpp"
#include "kernel/generic/schedule.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

constexpr int kOpeningSteps = 12;
/// Escaped points wait until there are enough of them to fill the lanes of a replay.
constexpr int kReplayBacklog = 384;

template <class T, Family TheFamily, int Power, int Axes>
class PolynomialKernel {
  using V = Batch<T>;
  using C = Complex<V>;
  static constexpr int kBatch = kLanes<V>;
  /// Independent batches in flight: enough to hide the latency, few enough to stay in registers.
  static constexpr int kFree =
      Axes == 0 ? (Power == 2 ? 7 : 4) : (Power == 2 ? 4 - Axes : 2) * kVectorRegisters / 16;
  static constexpr int kTested = Axes == 0 ? (kVectorRegisters == 32 ? 4 : 3) : 2;
  static constexpr int kGroup = kFree * kBatch;
  /// Groups that go through a round before their finished points are dropped.
  static constexpr int kChunk = 512 / kGroup;

  using Queue = PointQueue<T, Axes>;
  using State = Orbit<V, Axes>;
  static constexpr int kStateColumns = 2 + 2 * Axes;
  static_assert(kGroup <= kPadding && 2 * Queue::kColumns * kScratchStride <= kScratchSize);
  static constexpr ComplexColumn kZ = Queue::kZ, kC = Queue::kC;
  static constexpr RealColumn kIndex = Queue::kIndex;
  static constexpr ComplexColumn kCheckpoint = Queue::kMore;  ///< of a live point
  static constexpr RealColumn kCount = Queue::kMore.x();      ///< of an escaped one
  static constexpr RealColumn kNorm = Queue::kMore.y();       ///< once its replay has ended

  /// A bit for each point of a group.
  struct GroupMask {
    static constexpr int kWords = (kGroup + 63) / 64;
    ESCAPADE_INLINE void add(int batch, unsigned lanes) {
      words[batch * kBatch / 64] |= std::uint64_t{lanes} << (batch * kBatch % 64);
    }
    std::uint64_t words[kWords];
  };

  /// What a round leaves for dropping a chunk's finished points.
  struct Outcome {
    alignas(64) T before[kStateColumns][kChunk * kGroup];
    GroupMask finished[kChunk], periodic[kChunk];
  };

 public:
  explicit PolynomialKernel(const PolynomialJob& job)
      : job_(job),
        limit_(static_cast<T>(job.bailout * job.bailout)),
        pixel_(static_cast<T>(job.pixel * job.scale)),
        c_pixel_(job.julia ? 0 : pixel_),
        live_{reinterpret_cast<T*>(job.scratch)},
        escaped_{live_.end()} {
    ESCAPADE_CHECK(job.size <= kMaxPoints && job.power >= 2);
    for (int k = 0; k < kBatch; ++k) ramp_[k] = static_cast<T>(k);
  }

  void run() {
    std::int64_t n = job_.first_count;
    const int opening =
        job_.max_iter - n < kOpeningSteps ? static_cast<int>(job_.max_iter - n) : kOpeningSteps;
    open(opening);
    n += opening;
    // Few orbits settle sooner, and most of a view's points are gone by then.
    std::int64_t checkpoint = 48;
    bool saved = false;
    while (live_.size > 0 && n < job_.max_iter && !cancelled(job_)) {
      if (job_.shortcuts && n >= checkpoint) {
        copy_values(live_[kCheckpoint.x()], live_[kZ.x()], live_.size);
        copy_values(live_[kCheckpoint.y()], live_[kZ.y()], live_.size);
        checkpoint = next_checkpoint(n);
        saved = true;
      }
      const int steps = round_length(n, job_.max_iter);
      if (steps > longest_round_) {
        replay();
        longest_round_ = steps;
      }
      saved ? round<true>(n, steps) : round<false>(n, steps);
      n += steps;
    }
    replay();
  }

 private:
  template <int N>
  ESCAPADE_INLINE void step(State (&z)[N], const C (&c)[N]) const {
    polynomial_step<TheFamily, Power>(z, c, static_cast<unsigned>(job_.power), V(c_pixel_));
  }

  ESCAPADE_INLINE static State choose(Mask<V> mask, const State& a, const State& b) {
    State chosen;
    ESCAPADE_UNROLL for (int p = 0; p <= Axes; ++p) {
      chosen.part[p] = select(mask, a.part[p], b.part[p]);
    }
    return chosen;
  }

  ESCAPADE_INLINE static V norm_of(const State& state) { return norm(state.z()); }

  /// For the batch of points at `at` in the job.
  ESCAPADE_INLINE void record_derivatives(int at, const State& state) const {
    ESCAPADE_UNROLL for (int p = 0; Axes > 0 && p <= Axes; ++p) {
      store_wide(job_.out.derivatives + 2 * kScratchStride * p + at, state.part[p].x);
      store_wide(job_.out.derivatives + 2 * kScratchStride * p + kScratchStride + at,
                 state.part[p].y);
    }
  }

  /// Steps with per-lane bailout masks. A lane's count and norm stand still once it has escaped,
  /// and so does its state if that has derivatives. The caller sets the first norm, to infinity for
  /// a lane that is not to run.
  ESCAPADE_INLINE void run_tested(State (&z)[kTested], const C (&c)[kTested], V (&count)[kTested],
                                  V (&norms)[kTested], int steps) const {
    const V limit(limit_);
    for (int s = 0; s < steps; ++s) {
      Mask<V> alive[kTested];
      ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) alive[k] = norms[k] <= limit;
      Mask<V> any_alive = alive[0];
      ESCAPADE_UNROLL for (int k = 1; k < kTested; ++k) any_alive = any_alive | alive[k];
      if (bits(any_alive) == 0) return;
      State next[kTested];
      ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) next[k] = z[k];
      step(next, c);
      ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) {
        z[k] = Axes > 0 ? choose(alive[k], next[k], z[k]) : next[k];
        count[k] = add_where(alive[k], count[k], V(1));
        norms[k] = select(alive[k], norm_of(z[k]), norms[k]);
      }
    }
  }

  ESCAPADE_INLINE static V add_where(Mask<V> mask, V count, V more) {
#ifdef ESCAPADE_ISA_AVX512
    return select(mask, count + more, count);
#else
    return count + (more & V(__builtin_bit_cast(decltype(count.data), mask.data)));
#endif
  }

  ESCAPADE_INLINE V coordinate(const double* offsets, double center) const {
    if constexpr (kIsDouble<V>) {
      return mul_add(load(offsets), V(job_.scale), V(center));  // the product is exact
    } else {
      T narrow[kBatch];
      for (int k = 0; k < kBatch; ++k) narrow[k] = static_cast<T>(center + offsets[k] * job_.scale);
      return load(narrow);
    }
  }

  [[nodiscard]] ESCAPADE_INLINE C point(int at) const {
    return {coordinate(job_.x + at, job_.center_x), coordinate(job_.y + at, job_.center_y)};
  }

  [[nodiscard]] ESCAPADE_INLINE V places(int at) const {
    return load(ramp_) + V(static_cast<T>(at));
  }

  [[nodiscard]] ESCAPADE_INLINE int point_at(const Queue& queue, std::ptrdiff_t at) const {
    const auto index = static_cast<int>(queue[kIndex][at]);
    ESCAPADE_CHECK(index >= 0 && index < job_.size && job_.out.count[index] == kUnresolved);
    return index;
  }

  [[nodiscard]] ESCAPADE_INLINE C constant() const {
    return {V(static_cast<T>(job_.julia_x)), V(static_cast<T>(job_.julia_y))};
  }

  ESCAPADE_INLINE static void store_wide(double* to, V value) {
    if constexpr (kIsDouble<V>) {
      store_at(to, value);
    } else {
      T narrow[kBatch];
      store_at(narrow, value);
      for (int k = 0; k < kBatch; ++k) to[k] = narrow[k];
    }
  }

  /// In the main cardioid or the disc of period 2.
  ESCAPADE_INLINE static Mask<V> in_main_bulbs(C c) {
    const V yy = c.y * c.y;
    const V x = c.x - V(T(0.25));
    const V q = mul_add(x, x, yy);
    const V left = c.x + V(1);
    return (q * (q + x) < V(T(0.25)) * yy) | (mul_add(left, left, yy) < V(T(0.0625)));
  }

  [[nodiscard]] ESCAPADE_INLINE bool has_bulbs() const {
    return TheFamily == Family::mandelbrot && Power == 2 && job_.shortcuts && !job_.julia;
  }

  /// Neighbours mostly share their fate, and one test of a group's last step can confirm it.
  [[gnu::noinline]] void open(int steps) {
    for (int first = 0; first < job_.size;) {
      open_tested(first, steps);
      const double count = job_.out.count[first];
      first += kTested * kBatch;
      if (count != job_.out.count[first - 1]) continue;
      if (count == kUnresolved) {
        while (first + kGroup <= job_.size && outlast_together(first, steps)) first += kGroup;
      } else if (count > static_cast<double>(job_.first_count)) {
        while (first < job_.size && escape_together(first, count)) first += kGroup;
      }
    }
  }

  ESCAPADE_INLINE void open_tested(int first, int steps) {
    State z[kTested];
    C c[kTested];
    V count[kTested], norms[kTested];
    start(first, z, c);
    ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) {
      count[k] = V(static_cast<T>(job_.first_count));
      norms[k] = norm_of(z[k]);
      if (has_bulbs()) {
        const Mask<V> inside = in_main_bulbs(c[k]);
        count[k] = select(inside, V(T(kInterior)), count[k]);
        norms[k] = select(inside, V(T(__builtin_inf())), norms[k]);
      }
    }
    run_tested(z, c, count, norms, steps);
    Queue live = live_;
    ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) {
      const int at = first + k * kBatch;
      const Mask<V> alive = norms[k] <= V(limit_);
      store_wide(job_.out.count + at, select(alive, V(T(kUnresolved)), count[k]));
      store_wide(job_.out.norm + at, norms[k]);
      record_derivatives(at, z[k]);
      if (bits(alive) != 0)
        live.push(z[k], c[k], places(at), bits(alive) & first_lanes<V>(job_.size - at));
    }
    live_.size = live.size;
  }

  template <int N>
  ESCAPADE_INLINE void start(int first, State (&z)[N], C (&c)[N]) const {
    ESCAPADE_UNROLL for (int k = 0; k < N; ++k) {
      z[k].part[0] = point(first + k * kBatch);
      if constexpr (Axes > 0) z[k].part[1] = {V(pixel_), V(0)};
      if constexpr (Axes > 1) z[k].part[2] = {V(0), V(pixel_)};
      c[k] = job_.julia ? constant() : z[k].z();
    }
  }

  /// Records the points from `first` on, and returns true, only if all of them have that count.
  ESCAPADE_INLINE bool escape_together(int first, double count) const {
    State z[kFree];
    C c[kFree];
    start(first, z, c);
    for (auto n = static_cast<std::int64_t>(count) - 1; n > job_.first_count; --n) step(z, c);
    const V limit(limit_);
    Mask<V> together = norm_of(z[0]) <= limit;
    ESCAPADE_UNROLL for (int k = 1; k < kFree; ++k) together = together & (norm_of(z[k]) <= limit);
    step(z, c);
    ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
      together = together & (limit < norm_of(z[k]));
      store_wide(job_.out.count + first + k * kBatch, V(static_cast<T>(count)));
      store_wide(job_.out.norm + first + k * kBatch, norm_of(z[k]));
      record_derivatives(first + k * kBatch, z[k]);
    }
    return bits(together) == kAllLanes<V>;
  }

  /// Queues the points from `first` on, and returns true, only if all of them outlast the opening.
  ESCAPADE_INLINE bool outlast_together(int first, int steps) {
    const Queue live = live_;
    double* counts = job_.out.count + first;
    State z[kFree];
    C c[kFree];
    start(first, z, c);
    unsigned settled = 0;
    ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
      live.set(kC, live.size + k * kBatch, c[k]);
      store_at(live[kIndex] + live.size + k * kBatch, places(first + k * kBatch));
      store_wide(counts + k * kBatch, V(T(kUnresolved)));
      if (has_bulbs()) settled |= bits(in_main_bulbs(c[k]));
    }
    if (settled != 0) return false;
    run_free(live, live.size, steps, z);
    ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
      live.set_state(live.size + k * kBatch, z[k]);
      settled |= beyond(z[k]);
    }
    if (settled == 0) live_.size += kGroup;
    return settled == 0;
  }

  /// Takes the group at `first` in a queue on from `z`, with no tests.
  ESCAPADE_INLINE void run_free(const Queue& queue, std::ptrdiff_t first, int steps,
                                State (&z)[kFree]) const {
    for (int s = 0; s < steps; ++s) {
      if constexpr (Axes > 0 && Power != kAnyPower) {
        // One batch after another needs the fewest registers.
        ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
          forget_memory();
          State one[]{z[k]};
          step(one, {queue.get(kC, first + k * kBatch)});
          z[k] = one[0];
          z[k].part[0] = {in_register(one[0].z().x), in_register(one[0].z().y)};
        }
      } else {
        forget_memory();
        C c[kFree];
        ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) c[k] = queue.get(kC, first + k * kBatch);
        step(z, c);
      }
    }
  }

  [[nodiscard]] ESCAPADE_INLINE unsigned beyond(const State& z) const {
    return bits(norm_of(z) <= V(limit_)) ^ kAllLanes<V>;
  }

  /// From the queue's end backwards, so that the points which fill gaps have had their round.
  template <bool Cycles>
  [[gnu::noinline]] void round(std::int64_t n, int steps) {
    const Queue live = live_;
    const V tolerance(static_cast<T>(job_.cycle_tolerance));
    Outcome outcome;
    for (int end = (live.size + kGroup - 1) / kGroup; end > 0; end -= kChunk) {
      const int groups = end < kChunk ? end : kChunk;
      const std::ptrdiff_t chunk = std::ptrdiff_t{end - groups} * kGroup;
      for (std::ptrdiff_t g = groups - 1; g >= 0; --g) {
        const std::ptrdiff_t first = chunk + g * kGroup;
        State z[kFree];
        ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
          z[k] = live.state(first + k * kBatch);
          ESCAPADE_UNROLL for (int p = 0; p <= Axes; ++p) {
            store_at(outcome.before[2 * p] + g * kGroup + k * kBatch, z[k].part[p].x);
            store_at(outcome.before[2 * p + 1] + g * kGroup + k * kBatch, z[k].part[p].y);
          }
        }
        run_free(live, first, steps, z);
        GroupMask finished{};
        GroupMask periodic{};
        ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
          live.set_state(first + k * kBatch, z[k]);
          unsigned lanes = beyond(z[k]);
          if constexpr (Cycles) {
            const C moved = fold(z[k].z() - live.get(kCheckpoint, first + k * kBatch));
            const unsigned returned = bits(moved.x + moved.y <= tolerance) & ~lanes;
            periodic.add(k, returned);
            lanes |= returned;
          }
          finished.add(k, lanes);
        }
        outcome.finished[g] = finished;
        outcome.periodic[g] = periodic;
      }
      drop_finished<Cycles>(outcome, chunk, groups, n);
      if (escaped_.size >= kReplayBacklog) replay();
    }
  }

  /// Fills each gap with the last point, which is cheaper than packing all the others.
  template <bool Cycles>
  ESCAPADE_INLINE void drop_finished(const Outcome& outcome, std::ptrdiff_t chunk, int groups,
                                     std::int64_t n) {
    const Queue live = live_;
    const Queue escaped = escaped_;
    std::ptrdiff_t size = live.size;
    std::ptrdiff_t backlog = escaped.size;
    for (int word = groups * GroupMask::kWords - 1; word >= 0; --word) {
      const int g = word / GroupMask::kWords;
      const int w = word % GroupMask::kWords;
      for (std::uint64_t rest = outcome.finished[g].words[w]; rest != 0;) {
        const int bit = 63 ^ __builtin_clzll(rest);
        rest ^= std::uint64_t{1} << bit;
        const std::ptrdiff_t place = g * kGroup + w * 64 + bit;
        const std::ptrdiff_t at = chunk + place;
        if (at >= size) continue;  // a spare lane
        if (Cycles && ((outcome.periodic[g].words[w] >> bit) & 1) != 0) {
          job_.out.count[point_at(live, at)] = kInterior;
        } else {
          ESCAPADE_UNROLL for (int k = 0; k < kStateColumns; ++k) escaped[{kZ.first + k}][backlog] =
              outcome.before[k][place];
          escaped[kCount][backlog] = static_cast<T>(n);
          escaped.template copy<0, Queue::kMore.first>(backlog++, live, at);
        }
        --size;
        live.template copy<0, Cycles ? kZ.first : kCheckpoint.first>(at, live, size);
        live.template copy<kZ.first, Queue::kColumns>(at, live, size);
      }
    }
    live_.size = static_cast<int>(size);
    escaped_.size = static_cast<int>(backlog);
  }

  [[gnu::noinline]] void replay() {
    const Queue queue = escaped_;
    const V limit(limit_);
    const auto advance = [&](std::ptrdiff_t first, int steps, State(&z)[kFree])
        __attribute__((always_inline)) {
      ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) z[k] = queue.state(first + k * kBatch);
      run_free(queue, first, steps, z);
    };
    for (int rest = longest_round_ - 1; rest > 0; rest /= 2) {
      const int steps = (rest + 1) / 2;
      for (std::ptrdiff_t first = 0; first < queue.size; first += kGroup) {
        State z[kFree];
        advance(first, steps, z);
        ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
          const std::ptrdiff_t at = first + k * kBatch;
          const Mask<V> within = norm_of(z[k]) <= limit;
          queue.set_state(at, choose(within, z[k], queue.state(at)));
          store_at(queue[kCount] + at,
                   add_where(within, load(queue[kCount] + at), V(static_cast<T>(steps))));
        }
      }
    }
    for (std::ptrdiff_t first = 0; first < queue.size; first += kGroup) {
      State z[kFree];
      advance(first, 1, z);
      ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
        store_at(queue[kNorm] + first + k * kBatch, norm_of(z[k]));
        if constexpr (Axes > 0) queue.set_state(first + k * kBatch, z[k]);
      }
    }
    for (int k = 0; k < queue.size; ++k) {
      const int index = point_at(queue, k);
      job_.out.count[index] = queue[kCount][k] + 1;
      job_.out.norm[index] = queue[kNorm][k];
      ESCAPADE_UNROLL for (int p = 0; Axes > 0 && p < kStateColumns; ++p)
          job_.out.derivatives[p * kScratchStride + index] = queue[{kZ.first + p}][k];
    }
    escaped_.size = 0;
  }

  const PolynomialJob job_;
  const T limit_;
  const T pixel_, c_pixel_;  ///< how far the first z, and c, move from one pixel to the next
  Queue live_;
  Queue escaped_;
  T ramp_[kBatch]{};
  int longest_round_ = 0;
};

template <class T, bool Derivative>
void run_polynomial(const PolynomialJob& job) {
  with_formula(job.family, job.power, [&]<Family TheFamily, int Power>() {
    PolynomialKernel<T, TheFamily, Power, Derivative ? axes_of(TheFamily) : 0>(job).run();
  });
}

template <class T>
double fma_peak(std::int64_t rounds) {
  using V = Batch<T>;
  constexpr int kChains = kVectorRegisters == 32 ? 24 : 14;
  volatile T opaque = T(0.5);
  const V factor(opaque);
  V sums[kChains];
  ESCAPADE_UNROLL for (V& sum : sums) sum = V(opaque);
  for (std::int64_t round = 0; round < rounds; ++round) {
    ESCAPADE_UNROLL for (V& sum : sums) sum = mul_add(sum, factor, factor);
  }
  V total(0);
  ESCAPADE_UNROLL for (const V& sum : sums) total = total + sum;
  opaque = static_cast<T>(bits(total < factor));
  return static_cast<double>(rounds) * kChains * kLanes<V>;
}

}  // namespace

void polynomial_f32(const PolynomialJob& job) { run_polynomial<float, false>(job); }
void polynomial_f64(const PolynomialJob& job) {
  job.derivative ? run_polynomial<double, true>(job) : run_polynomial<double, false>(job);
}
double fma_peak_f32(std::int64_t rounds) { return fma_peak<float>(rounds); }
double fma_peak_f64(std::int64_t rounds) { return fma_peak<double>(rounds); }

}  // namespace esc::ESCAPADE_ISA

#endif
