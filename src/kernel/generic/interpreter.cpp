// Runs bytecode. A block of points goes through a round of steps in registers that fit the L1
// cache, one instruction over the whole block at a time, which hides the cost of decoding it.
// Between rounds the survivors of all blocks are packed together, so that blocks stay full.
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/functions.hpp"
#include "kernel/generic/schedule.hpp"
#include "kernel/generic/tracking.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

constexpr int kBlock = 192;
/// A register is kBlock real parts and then kBlock imaginary ones.
constexpr std::size_t kRegisterStride = 2 * kBlock + 8;
/// Beside the state registers, a point carries its checkpoint and its place in the job.
constexpr int kMaxColumns = 2 * kStateRegisters + 5;
static_assert(kMaxColumns * kScratchStride + (kMaxRegisters + 3) * kRegisterStride <= kScratchSize);

ESCAPADE_INLINE Complexes read(const double* reg, int at) {
  return {load(reg + at), load(reg + kBlock + at)};
}

ESCAPADE_INLINE void write(double* reg, int at, Complexes value) {
  store_at(reg + at, value.x);
  store_at(reg + kBlock + at, value.y);
}

class Interpreter {
 public:
  explicit Interpreter(const ProgramJob& job)
      : job_(job),
        registers_(job.scratch + kMaxColumns * kScratchStride),
        saved_z_(reg(kMaxRegisters)),
        saved_zprev_(reg(kMaxRegisters + 1)),
        index_(reg(kMaxRegisters + 2)),
        // Where the step depends on n, a repeated z is no cycle.
        cycles_(job.shortcuts && !job.uses_n) {
    const double bailout = job.bailout * job.norm_scale;
    limit_ = bailout < kInfinity ? bailout * bailout : __DBL_MAX__;
    for (int r = 0; r < kStateRegisters; ++r) {
      if (has(r)) carry(reg(r));
    }
    if (cycles_) carry(saved_z_);
    if (cycles_ && has(kZPrev)) carry(saved_zprev_);
    columns_[column_count_++] = index_;
    for (int k = 0; k < job.constant_count; ++k) {
      fill(reg(kFixedRegisters + k), job.constants[2 * k], job.constants[2 * k + 1]);
    }
    fill(reg(kPixel), job.pixel * job.scale, 0);
  }

  void run() {
    std::int64_t n = job_.first_count;
    int steps = round_length(n, job_.max_iter);
    for (int first = 0; first < job_.size; first += kBlock) {
      start_block(first);
      run_block(n, steps);
      park_block();
    }
    std::int64_t checkpoint = 0;
    std::int64_t saved_at = 0;
    for (n += steps; parked_ > 0 && n < job_.max_iter; n += steps) {
      // Longer rounds than the built-in kernels', as escaped points here leave at once.
      steps = round_length(2 * n, n + job_.max_iter);
      const bool save = cycles_ && n >= checkpoint;
      if (save) {
        checkpoint = next_checkpoint(n);
        saved_at = n;
      }
      const int waiting = parked_;
      parked_ = 0;
      for (int first = 0; first < waiting; first += kBlock) {
        if (cancelled(job_)) return;
        fetch_block(first, waiting);
        if (save) save_checkpoint();
        run_block(n, steps);
        if (cycles_ && (n + steps - saved_at) % job_.steps == 0) drop_periodic();
        park_block();
      }
    }
  }

 private:
  [[nodiscard]] double* reg(int r) const { return registers_ + r * kRegisterStride; }
  [[nodiscard]] bool has(int r) const { return ((job_.state >> r) & 1) != 0; }
  [[nodiscard]] double* parking(int column) const { return job_.scratch + column * kScratchStride; }

  void carry(double* complex_register) {
    columns_[column_count_++] = complex_register;
    columns_[column_count_++] = complex_register + kBlock;
  }

  static void fill(double* target, double x, double y) {
    for (int at = 0; at < kBlock; at += kWidth) write(target, at, {Doubles(x), Doubles(y)});
  }

  void start_block(int first) {
    size_ = job_.size - first < kBlock ? job_.size - first : kBlock;
    const Complexes center{Doubles(job_.center_x), Doubles(job_.center_y)};
    const Complexes constant{Doubles(job_.julia_x), Doubles(job_.julia_y)};
    for (int at = 0; at < size_; at += kWidth) {
      const Complexes offset{load(job_.x + first + at), load(job_.y + first + at)};
      const Complexes pixel = center + offset * Doubles(job_.scale);
      write(reg(kZ), at, pixel);
      write(reg(kC), at, job_.julia ? constant : pixel);
      store_at(job_.out.count + first + at, Doubles(kUnresolved));
    }
    for (int k = 0; k < size_; ++k) index_[k] = first + k;
    run_routine(0, 0, job_.first_count);
  }

  void fetch_block(int first, int waiting) {
    size_ = waiting - first < kBlock ? waiting - first : kBlock;
    for (int c = 0; c < column_count_; ++c) copy(columns_[c], parking(c) + first);
  }

  void park_block() {
    for (int c = 0; c < column_count_; ++c) copy(parking(c) + parked_, columns_[c]);
    parked_ += size_;
  }

  void copy(double* to, const double* from) const {
    __builtin_memcpy(to, from, sizeof(double) * size_);
  }

  void save_checkpoint() const {
    __builtin_memcpy(saved_z_, reg(kZ), sizeof(double) * kRegisterStride);
    __builtin_memcpy(saved_zprev_, reg(kZPrev), sizeof(double) * kRegisterStride);
  }

  void run_block(std::int64_t n, int steps) {
    auto formula = static_cast<int>(n % job_.steps);
    for (const std::int64_t end = n + steps; n < end && size_ > 0; ++n) {
      run_routine(1 + formula, n, n + 1);
      if (++formula == job_.steps) formula = 0;
    }
  }

  /// Runs a routine at step `n`, and retires the points that it took outside with `count`.
  ESCAPADE_INLINE void run_routine(int routine, std::int64_t n, std::int64_t count) {
    if (job_.uses_n) fill(reg(kN), static_cast<double>(n), 0);
    const Instruction* instruction = job_.code + job_.routine_begin[routine];
    const Instruction* end = job_.code + job_.routine_begin[routine + 1];
    // A polynomial's last instruction tests its own results, which saves a pass over the block.
    const bool fused =
        instruction != end && end[-1].out == kZ && job_.norm_scale == 1 && is_sum(end[-1].op);
    for (; instruction != end - (fused ? 1 : 0); ++instruction) execute(*instruction);
    if (fused && execute_last(*instruction)) return;
    const Doubles scale(job_.norm_scale);
    const Doubles limit(limit_);
    retire([&](int at) { return ~bits(norm(read(reg(kZ), at) * scale) <= limit); },
           [&](int lane) { record(lane, count); });
  }

  static bool is_sum(Opcode op) {
    return op == Opcode::add || op == Opcode::square_add || op == Opcode::multiply_add;
  }

  /// Removes the lanes that `choose` picks from each batch, filling each gap with the last point.
  template <class Choose, class Report>
  ESCAPADE_INLINE void retire(Choose choose, Report report) {
    std::uint64_t chosen[kBlock / 64] = {};
    for (int at = 0; at < size_; at += kWidth) {
      chosen[at / 64] |= std::uint64_t{choose(at) & first_lanes<Doubles>(size_ - at)} << (at % 64);
    }
    for (int word = kBlock / 64 - 1; word >= 0; --word) {
      for (std::uint64_t rest = chosen[word]; rest != 0;) {
        const int bit = 63 - __builtin_clzll(rest);
        rest ^= std::uint64_t{1} << bit;
        const int lane = word * 64 + bit;
        report(lane);
        if (lane == --size_) continue;
        for (int c = 0; c < column_count_; ++c) columns_[c][lane] = columns_[c][size_];
      }
    }
  }

  [[nodiscard]] Complex<double> lane_of(int r, int lane) const {
    return {reg(r)[lane], reg(r)[kBlock + lane]};
  }

  [[nodiscard]] double scaled_norm(Complex<double> z) const {
    const Complexes scaled = Complexes{Doubles(z.x), Doubles(z.y)} * Doubles(job_.norm_scale);
    double lanes[kWidth];
    store_at(lanes, norm(scaled));
    return lanes[0];
  }

  ESCAPADE_INLINE void record(int lane, std::int64_t count) const {
    const auto point = static_cast<int>(index_[lane]);
    const EscapeData& out = job_.out;
    out.count[point] = static_cast<double>(count);
    out.norm[point] = scaled_norm(lane_of(kZ, lane));
    if (has(kZPrev)) out.norm_before[point] = scaled_norm(lane_of(kZPrev, lane));
    if (has(kTangentX)) {
      const Complex<double> along_x = lane_of(kTangentX, lane);
      const Complex<double> turned{-along_x.y, along_x.x};
      record_slope(out, point, lane_of(kZ, lane), along_x,
                   has(kTangentY) ? lane_of(kTangentY, lane) : turned);
    }
    if (has(kStatistic)) {
      out.statistic[point] = static_cast<float>(lane_of(kStatistic, lane).x);
      out.statistic_before[point] = static_cast<float>(lane_of(kStatistic, lane).y);
    }
  }

  void drop_periodic() {
    const Doubles tolerance(job_.cycle_tolerance);
    const auto returned = [&](int r, const double* saved, int at) {
      const Complexes now = read(reg(r), at);
      const Complexes moved = fold(now - read(saved, at));
      // Relative to small values: an orbit may linger near a repelling point at 0, and then leave.
      return bits(moved.x + moved.y <= tolerance * min(magnitude(now), Doubles(1.0)));
    };
    retire(
        [&](int at) {
          return returned(kZ, saved_z_, at) &
                 (has(kZPrev) ? returned(kZPrev, saved_zprev_, at) : ~0U);
        },
        [&](int lane) { job_.out.count[static_cast<int>(index_[lane])] = kInterior; });
  }

  /// Applies `f` over the block. When `Tested`, returns whether every result is within the bailout.
  template <bool Tested = false, class Function>
  ESCAPADE_INLINE bool map(const Instruction& instruction, Function f) const {
    double* out = reg(instruction.out);
    const double* a = reg(instruction.a);
    const double* b = reg(instruction.b);
    const double* c = reg(instruction.c);
    const auto apply = [&](int at) __attribute__((always_inline)) {
      const Complexes result = f(read(a, at), read(b, at), read(c, at));
      write(out, at, result);
      return result;
    };
    const int size = size_;
    if constexpr (Tested) {
      const Doubles limit(limit_);
      unsigned within = kAllLanes<Doubles>;
      int at = 0;
      for (; at + kWidth < size; at += kWidth) within &= bits(norm(apply(at)) <= limit);
      within &= bits(norm(apply(at)) <= limit) | ~first_lanes<Doubles>(size - at);
      return within == kAllLanes<Doubles>;
    } else {
      for (int at = 0; at < size; at += kWidth) apply(at);
      return false;
    }
  }

// The operands that an expression does not mention are never loaded.
#define ESCAPADE_OPERATION(result)                                            \
  [](Complexes a, [[maybe_unused]] Complexes b, [[maybe_unused]] Complexes c) \
      __attribute__((always_inline)) {                                        \
    return result;                                                            \
  }

  [[nodiscard]] ESCAPADE_INLINE bool execute_last(const Instruction& i) const {
    switch (i.op) {
      case Opcode::add: return map<true>(i, ESCAPADE_OPERATION((a + b)));
      case Opcode::square_add: return map<true>(i, ESCAPADE_OPERATION((square_add(a, b))));
      default: return map<true>(i, ESCAPADE_OPERATION((multiply_add(a, b, c))));
    }
  }

  [[gnu::noinline]] bool execute(const Instruction& i) const {
    switch (i.op) {
      case Opcode::copy: return map(i, ESCAPADE_OPERATION((a)));
      case Opcode::negate: return map(i, ESCAPADE_OPERATION((Complexes{negate(a.x), negate(a.y)})));
      case Opcode::square: return map(i, ESCAPADE_OPERATION((square(a))));
      case Opcode::conj: return map(i, ESCAPADE_OPERATION((conj(a))));
      case Opcode::fold: return map(i, ESCAPADE_OPERATION((fold(a))));
      case Opcode::re: return map(i, ESCAPADE_OPERATION((Complexes{a.x, Doubles(0.0)})));
      case Opcode::im: return map(i, ESCAPADE_OPERATION((Complexes{a.y, Doubles(0.0)})));
      case Opcode::abs: return map(i, ESCAPADE_OPERATION((Complexes{modulus(a), Doubles(0.0)})));
      case Opcode::exp: return map(i, ESCAPADE_OPERATION((complex_exp(a))));
      case Opcode::log: return map(i, ESCAPADE_OPERATION((complex_log(a))));
      case Opcode::sqrt: return map(i, ESCAPADE_OPERATION((complex_sqrt(a))));
      case Opcode::sin: return map(i, ESCAPADE_OPERATION((mirror(complex_sinh(mirror(a))))));
      case Opcode::cos: return map(i, ESCAPADE_OPERATION((conj(complex_cosh(mirror(a))))));
      case Opcode::tan: return map(i, ESCAPADE_OPERATION((mirror(complex_tanh(mirror(a))))));
      case Opcode::sinh: return map(i, ESCAPADE_OPERATION((complex_sinh(a))));
      case Opcode::cosh: return map(i, ESCAPADE_OPERATION((complex_cosh(a))));
      case Opcode::tanh: return map(i, ESCAPADE_OPERATION((complex_tanh(a))));
      case Opcode::add: return map(i, ESCAPADE_OPERATION((a + b)));
      case Opcode::subtract: return map(i, ESCAPADE_OPERATION((a - b)));
      case Opcode::multiply: return map(i, ESCAPADE_OPERATION((a * b)));
      case Opcode::divide: return map(i, ESCAPADE_OPERATION((complex_divide(a, b))));
      case Opcode::power: return map(i, ESCAPADE_OPERATION((complex_power(a, b))));
      case Opcode::square_add: return map(i, ESCAPADE_OPERATION((square_add(a, b))));
      case Opcode::fold_like: return map(i, ESCAPADE_OPERATION((fold_like(a, b))));
      case Opcode::stripe: return map(i, ESCAPADE_OPERATION((update_stripe(a, b))));
      case Opcode::trap: return map(i, ESCAPADE_OPERATION((update_trap(a, b))));
      case Opcode::multiply_add: return map(i, ESCAPADE_OPERATION((multiply_add(a, b, c))));
    }
    return false;
  }

  const ProgramJob job_;
  double* registers_;
  double* saved_z_;
  double* saved_zprev_;
  double* index_;
  bool cycles_;
  double limit_ = 0;
  double* columns_[kMaxColumns] = {};
  int column_count_ = 0;
  int size_ = 0;    ///< points in the block
  int parked_ = 0;  ///< points waiting for the next round
};

}  // namespace

void program(const ProgramJob& job) { Interpreter(job).run(); }

}  // namespace esc::ESCAPADE_ISA
