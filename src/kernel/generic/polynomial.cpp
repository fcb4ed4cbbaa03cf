// The built-in formulas, in three kinds of pass over a call's points:
// - the opening tests every step, and settles the points that escape at once, most of a poster;
// - rounds run the rest for a few dozen steps with no test at all, then drop those that escaped;
// - replays take those through their last round again, and find the very step by bisection.
#ifndef ESCAPADE_ISA_SCALAR

#include "kernel/generic/complex.hpp"
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/schedule.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

constexpr int kAnyPower = 0;
constexpr int kOpeningSteps = 12;
/// Escaped points wait until there are enough of them to fill the lanes of a replay.
constexpr int kReplayBacklog = 384;

template <class T, Family TheFamily, int Power>
class PolynomialKernel {
  using V = Batch<T>;
  using C = Complex<V>;
  static constexpr int kBatch = kLanes<V>;
  /// Independent batches in flight: enough to hide the latency, few enough to stay in registers.
  static constexpr int kFree = Power == 2 ? 6 : (kVectorRegisters == 32 ? 4 : 3);
  static constexpr int kTested = kVectorRegisters == 32 ? 4 : 3;

  /// In place of x, until the end of a round.
  static constexpr T kPeriodic = __builtin_inf();

  /// Points under way, as parallel arrays.
  struct Queue {
    T *x, *y, *cx, *cy, *index;
    int size = 0;

    explicit Queue(double* memory)
        : x(row(memory, 0)),
          y(row(memory, 1)),
          cx(row(memory, 2)),
          cy(row(memory, 3)),
          index(row(memory, 4)) {}

    ESCAPADE_INLINE void push(C z, C c, V place, unsigned lanes) {
      compress_store(x + size, z.x, lanes);
      compress_store(y + size, z.y, lanes);
      compress_store(cx + size, c.x, lanes);
      compress_store(cy + size, c.y, lanes);
      compress_store(index + size, place, lanes);
      size += count_lanes(lanes);
    }
    ESCAPADE_INLINE void copy(int to, const Queue& other, int from) const {
      x[to] = other.x[from];
      y[to] = other.y[from];
      cx[to] = other.cx[from];
      cy[to] = other.cy[from];
      index[to] = other.index[from];
    }
    ESCAPADE_INLINE void set_z(int at, C z) const {
      store_at(x + at, z.x);
      store_at(y + at, z.y);
    }
    [[nodiscard]] ESCAPADE_INLINE C z(int at) const { return {load(x + at), load(y + at)}; }
    [[nodiscard]] ESCAPADE_INLINE C c(int at) const { return {load(cx + at), load(cy + at)}; }
  };

  static T* row(double* memory, std::size_t k) {
    return reinterpret_cast<T*>(memory + k * kScratchStride);
  }

 public:
  explicit PolynomialKernel(const PolynomialJob& job)
      : job_(job),
        limit_(static_cast<T>(job.bailout * job.bailout)),
        live_(job.scratch),
        escaped_(job.scratch + 5 * kScratchStride),
        escaped_at_(row(job.scratch, 10)),
        saved_x_(row(job.scratch, 11)),
        saved_y_(row(job.scratch, 12)),
        finished_(row(job.scratch, 13)) {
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
        __builtin_memcpy(saved_x_, live_.x, sizeof(T) * live_.size);
        __builtin_memcpy(saved_y_, live_.y, sizeof(T) * live_.size);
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
  ESCAPADE_INLINE void step(C (&z)[N], const C (&c)[N]) const {
    ESCAPADE_UNROLL for (C& value : z) {
      if constexpr (TheFamily == Family::burning_ship) value = fold(value);
      if constexpr (TheFamily == Family::tricorn) value = conj(value);
    }
    if constexpr (Power == kAnyPower) {
      raise(z, c);
    } else {
      ESCAPADE_UNROLL for (int k = 0; k < N; ++k) {
        z[k] = Power == 2 ? square_add(z[k], c[k]) : multiply_add(square(z[k]), z[k], c[k]);
      }
    }
  }

  template <int N>
  ESCAPADE_INLINE void raise(C (&z)[N], const C (&c)[N]) const {
    const auto power = static_cast<unsigned>(job_.power);
    C base[N];
    ESCAPADE_UNROLL for (int k = 0; k < N; ++k) base[k] = z[k];
    for (int bit = 30 - __builtin_clz(power); bit > 0; --bit) {
      ESCAPADE_UNROLL for (C& value : z) value = square(value);
      if (((power >> bit) & 1) == 0) continue;
      ESCAPADE_UNROLL for (int k = 0; k < N; ++k) z[k] = z[k] * base[k];
    }
    if (power % 2 == 0) {
      ESCAPADE_UNROLL for (int k = 0; k < N; ++k) z[k] = square_add(z[k], c[k]);
    } else {
      ESCAPADE_UNROLL for (int k = 0; k < N; ++k) z[k] = multiply_add(square(z[k]), base[k], c[k]);
    }
  }

  /// Steps with per-lane bailout masks. A lane's count and norm stand still once it has escaped;
  /// the caller sets the first norm, to infinity for a lane that is not to run.
  ESCAPADE_INLINE void run_tested(C (&z)[kTested], const C (&c)[kTested], V (&count)[kTested],
                                  V (&norms)[kTested], int steps) const {
    const V limit(limit_);
    for (int s = 0; s < steps; ++s) {
      Mask<V> alive[kTested];
      ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) alive[k] = norms[k] <= limit;
      Mask<V> any_alive = alive[0];
      ESCAPADE_UNROLL for (int k = 1; k < kTested; ++k) any_alive = any_alive | alive[k];
      if (bits(any_alive) == 0) return;
      step(z, c);
      ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) {
        count[k] = add_where(alive[k], count[k], V(1));
        norms[k] = select(alive[k], norm(z[k]), norms[k]);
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

  void open(int steps) {
    const bool bulbs =
        TheFamily == Family::mandelbrot && Power == 2 && job_.shortcuts && !job_.julia;
    Queue live = live_;
    const int size = job_.size;
    // Where neighbours all outlast the opening, the next ones likely do, and need no tests.
    bool calm = false;
    for (int first = 0; first < size; first += kTested * kBatch) {
      C z[kTested], c[kTested];
      V count[kTested], norms[kTested];
      ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) {
        const int at = first + k * kBatch;
        z[k] = point(at);
        c[k] = job_.julia ? constant() : z[k];
        count[k] = V(static_cast<T>(job_.first_count));
        norms[k] = norm(z[k]);
        if (bulbs) {
          const Mask<V> inside = in_main_bulbs(c[k]);
          count[k] = select(inside, V(T(kInterior)), count[k]);
          norms[k] = select(inside, V(T(__builtin_inf())), norms[k]);
        }
      }
      if (!calm || !run_untested(z, c, norms, steps)) run_tested(z, c, count, norms, steps);
      calm = true;
      ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) {
        const int at = first + k * kBatch;
        const Mask<V> alive = norms[k] <= V(limit_);
        store_wide(job_.out.count + at, select(alive, V(T(kUnresolved)), count[k]));
        store_wide(job_.out.norm + at, norms[k]);
        calm = calm && bits(alive) == kAllLanes<V>;
        if (bits(alive) == 0) continue;
        live.push(z[k], c[k], places(at), bits(alive) & first_lanes<V>(size - at));
      }
      // Likewise where they all escape at the same step.
      const double common = job_.out.count[first];
      if (common > static_cast<double>(job_.first_count) &&
          common == job_.out.count[first + kTested * kBatch - 1]) {
        while (first + kTested * kBatch < size && escape_together(first + kTested * kBatch, common))
          first += kFree * kBatch;
      }
    }
    live_ = live;
  }

  /// Records the points from `first` on, and returns true, only if all of them have that count.
  ESCAPADE_INLINE bool escape_together(int first, double count) const {
    C z[kFree], c[kFree];
    ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
      z[k] = point(first + k * kBatch);
      c[k] = job_.julia ? constant() : z[k];
    }
    for (auto n = static_cast<std::int64_t>(count) - 1; n > job_.first_count; --n) step(z, c);
    const V limit(limit_);
    Mask<V> together = norm(z[0]) <= limit;
    ESCAPADE_UNROLL for (int k = 1; k < kFree; ++k) together = together & (norm(z[k]) <= limit);
    step(z, c);
    ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
      together = together & (limit < norm(z[k]));
      store_wide(job_.out.count + first + k * kBatch, V(static_cast<T>(count)));
      store_wide(job_.out.norm + first + k * kBatch, norm(z[k]));
    }
    return bits(together) == kAllLanes<V>;
  }

  /// Advances z, and returns true, only if no lane escapes.
  ESCAPADE_INLINE bool run_untested(C (&z)[kTested], const C (&c)[kTested],
                                    const V (&norms)[kTested], int steps) const {
    C ahead[kTested];
    ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) ahead[k] = z[k];
    for (int s = 0; s < steps; ++s) step(ahead, c);
    unsigned alive = kAllLanes<V>;
    ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) {
      alive &= bits((norm(ahead[k]) <= V(limit_)) & (norms[k] <= V(limit_)));
    }
    if (alive != kAllLanes<V>) return false;
    ESCAPADE_UNROLL for (int k = 0; k < kTested; ++k) z[k] = ahead[k];
    return true;
  }

  /// Takes kFree batches of a queue on by some steps, with no tests.
  ESCAPADE_INLINE void run_free(const Queue& queue, int first, int steps, C (&z)[kFree]) const {
    C c[kFree];
    ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
      z[k] = queue.z(first + k * kBatch);
      c[k] = queue.c(first + k * kBatch);
    }
    for (int s = 0; s < steps; ++s) step(z, c);
  }

  ESCAPADE_INLINE static C choose(Mask<V> mask, C a, C b) {
    return {select(mask, a.x, b.x), select(mask, a.y, b.y)};
  }

  template <bool Cycles>
  [[gnu::noinline]] void round(std::int64_t n, int steps) {
    const Queue live = live_;
    const V limit(limit_);
    const V tolerance(static_cast<T>(job_.cycle_tolerance));
    T* finished = finished_;
    for (int first = 0; first < live.size; first += kFree * kBatch) {
      C z[kFree];
      run_free(live, first, steps, z);
      ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
        const int at = first + k * kBatch;
        // A point that escaped stays as it was, for the replay.
        const Mask<V> within = norm(z[k]) <= limit;
        C next = choose(within, z[k], live.z(at));
        unsigned leaving = bits(within) ^ kAllLanes<V>;
        if constexpr (Cycles) {
          const C moved = fold(z[k] - C{load(saved_x_ + at), load(saved_y_ + at)});
          const Mask<V> periodic = within & (moved.x + moved.y <= tolerance);
          next.x = select(periodic, V(kPeriodic), next.x);
          leaving |= bits(periodic);
        }
        live.set_z(at, next);
        compress_store(finished, places(at), leaving);
        finished += count_lanes(leaving);
      }
    }
    drop_finished<Cycles>(static_cast<int>(finished - finished_), n);
  }

  /// Fills each gap with the last point, which is cheaper than packing all the others.
  template <bool Cycles>
  ESCAPADE_INLINE void drop_finished(int count, std::int64_t n) {
    Queue live = live_;
    Queue escaped = escaped_;
    while (count > 0 && finished_[count - 1] >= static_cast<T>(live.size)) --count;  // spare lanes
    while (count > 0) {
      const auto at = static_cast<int>(finished_[--count]);
      if (Cycles && live.x[at] == kPeriodic) {
        job_.out.count[static_cast<int>(live.index[at])] = kInterior;
      } else {
        escaped_at_[escaped.size] = static_cast<T>(n);
        escaped.copy(escaped.size++, live, at);
      }
      live.copy(at, live, --live.size);
      if constexpr (Cycles) {
        saved_x_[at] = saved_x_[live.size];
        saved_y_[at] = saved_y_[live.size];
      }
      if (escaped.size == kReplayBacklog) {
        escaped_.size = kReplayBacklog;
        replay();
        escaped.size = 0;
      }
    }
    live_.size = live.size;
    escaped_.size = escaped.size;
  }

  [[gnu::noinline]] void replay() {
    const Queue queue = escaped_;
    T* counts = escaped_at_;
    const V limit(limit_);
    C z[kFree];
    for (int rest = longest_round_ - 1; rest > 0; rest /= 2) {
      const int steps = (rest + 1) / 2;
      for (int first = 0; first < queue.size; first += kFree * kBatch) {
        run_free(queue, first, steps, z);
        ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k) {
          const int at = first + k * kBatch;
          const Mask<V> within = norm(z[k]) <= limit;
          queue.set_z(at, choose(within, z[k], queue.z(at)));
          store_at(counts + at, add_where(within, load(counts + at), V(static_cast<T>(steps))));
        }
      }
    }
    for (int first = 0; first < queue.size; first += kFree * kBatch) {
      run_free(queue, first, 1, z);
      ESCAPADE_UNROLL for (int k = 0; k < kFree; ++k)
          store_at(queue.x + first + k * kBatch, norm(z[k]));
    }
    for (int k = 0; k < queue.size; ++k) {
      const auto index = static_cast<int>(queue.index[k]);
      job_.out.count[index] = counts[k] + 1;
      job_.out.norm[index] = queue.x[k];
    }
    escaped_.size = 0;
  }

  const PolynomialJob job_;
  const T limit_;
  Queue live_;
  Queue escaped_;
  T* escaped_at_;
  T* saved_x_;
  T* saved_y_;
  T* finished_;  ///< places in `live_`, in rising order
  T ramp_[kBatch]{};
  int longest_round_ = 0;
};

template <class T, Family TheFamily>
void run_family(const PolynomialJob& job) {
  if (job.power == 2) return PolynomialKernel<T, TheFamily, 2>(job).run();
  // Cubes of the other families are too rare to be worth a kernel of their own.
  if constexpr (TheFamily == Family::mandelbrot) {
    if (job.power == 3) return PolynomialKernel<T, TheFamily, 3>(job).run();
  }
  PolynomialKernel<T, TheFamily, kAnyPower>(job).run();
}

template <class T>
void run_polynomial(const PolynomialJob& job) {
  switch (job.family) {
    case Family::mandelbrot: return run_family<T, Family::mandelbrot>(job);
    case Family::burning_ship: return run_family<T, Family::burning_ship>(job);
    case Family::tricorn: return run_family<T, Family::tricorn>(job);
  }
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

void polynomial_f32(const PolynomialJob& job) { run_polynomial<float>(job); }
void polynomial_f64(const PolynomialJob& job) { run_polynomial<double>(job); }
double fma_peak_f32(std::int64_t rounds) { return fma_peak<float>(rounds); }
double fma_peak_f64(std::int64_t rounds) { return fma_peak<double>(rounds); }

}  // namespace esc::ESCAPADE_ISA

#endif
