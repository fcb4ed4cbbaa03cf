// Finds the statistics of points whose counts are known, from their last kStatisticWindow steps.
// The steps before those run bare, and none has to be tested.
//
// The points are sorted by count, so that a block's windows nearly coincide, and its points finish
// from its end. The whole block takes full steps while any of its points is in its window. Each
// point's statistic is reset where its own window begins, so its neighbours make no difference.
#include "kernel/generic/block.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// The places of the points that escape, by falling count.
struct Order {
  const int* points;
  int size;
};

/// Neighbouring points with one count. Where orbits are short, and sorting matters, runs are long.
struct Run {
  int first, end;
};

/// Returns how many runs it found of points that escape.
int find_runs(const double* count, int size, Run* runs) {
  int found = 0;
  for (int first = 0, end = 0; first < size; first = end) {
    const Doubles value(count[first]);
    unsigned others = 0;
    for (++end; end < size && others == 0; end += others == 0 ? kWidth : __builtin_ctz(others))
      others = bits(load(count + end) == value) ^ kAllLanes<Doubles>;
    if (count[first] >= 0) runs[found++] = {first, end < size ? end : size};
  }
  return found;
}

/// A radix sort of the runs. Counts that are near one another take a single pass.
Order sort_by_count(const ProgramJob& job) {
  auto* from = reinterpret_cast<Run*>(job.scratch);
  auto* to = reinterpret_cast<Run*>(job.scratch + kScratchStride);
  const double* count = job.out.count;
  const int runs = find_runs(count, job.size, from);
  double highest = 0;
  auto lowest = static_cast<double>(job.max_iter);
  for (int k = 0; k < runs; ++k) {
    const double value = count[from[k].first];
    highest = value > highest ? value : highest;
    lowest = value < lowest ? value : lowest;
  }
  constexpr int kDigitBits = 11;
  for (int shift = 0; static_cast<std::int64_t>(highest - lowest) >> shift > 0;
       shift += kDigitBits) {
    const auto digit = [&](Run run) {
      return (static_cast<std::int64_t>(highest - count[run.first]) >> shift) &
             ((1 << kDigitBits) - 1);
    };
    int next[(1 << kDigitBits) + 1]{};
    for (int k = 0; k < runs; ++k) ++next[digit(from[k]) + 1];
    for (int d = 1; d < 1 << kDigitBits; ++d) next[d] += next[d - 1];
    for (int k = 0; k < runs; ++k) to[next[digit(from[k])]++] = from[k];
    Run* const sorted = to;
    to = from;
    from = sorted;
  }
  int* const points = reinterpret_cast<int*>(job.scratch + 2 * kScratchStride);
  int size = 0;
  for (int k = 0; k < runs; ++k) {
    const Run run = from[k];
    for (int point = run.first; point < run.end; ++point) points[size++] = point;
  }
  return {points, size};
}

void follow_block(const ProgramJob& job, Block& block, const int* points, int size) {
  double x[kBlock + kWidth], y[kBlock + kWidth];
  std::int64_t counts[kBlock];
  for (int k = 0; k < size; ++k) {
    x[k] = job.x[points[k]];
    y[k] = job.y[points[k]];
    counts[k] = static_cast<std::int64_t>(job.out.count[points[k]]);
  }
  store_at(x + size, Doubles(0.0));
  store_at(y + size, Doubles(0.0));
  block.start(x, y, size);
  block.go_to(job.first_count);
  double* statistic = block[job.map.variable[kStatistic]];
  const double initial = statistic[0];
  int waiting = size;  // the points before this have not reached their windows
  // Local copies, which the compiler need not load again after each store.
  const KernelOutput out = job.out;
  const double* z = block[job.map.variable[kZ]];
  while (true) {
    const std::int64_t n = block.n;
    for (; waiting > 0 && counts[waiting - 1] - kStatisticWindow <= n; --waiting)
      statistic[waiting - 1] = initial;
    for (; size > 0 && counts[size - 1] == n; --size) {
      const int lane = size - 1;
      record_statistic(out, points[lane], {z[lane], z[lane + kRegisterStride]},
                       {statistic[lane], statistic[lane + kRegisterStride]});
    }
    if (size == 0) return;
    block.size = size;
    if (waiting < block.size) {
      block.step(kFullStep);
      continue;
    }
    for (const std::int64_t end = counts[waiting - 1] - kStatisticWindow; block.n < end;) {
      if (cancelled(job)) return;
      block.take_bare_steps(end - block.n < 1024 ? static_cast<int>(end - block.n) : 1024);
    }
  }
}

}  // namespace

void last_steps(const ProgramJob& job) {
  const Order order = sort_by_count(job);
  Block block(job);
  for (int first = 0; first < order.size && !cancelled(job); first += kBlock) {
    follow_block(job, block, order.points + first,
                 order.size - first < kBlock ? order.size - first : kBlock);
  }
  finish_statistics(job);
}

}  // namespace esc::ESCAPADE_ISA
