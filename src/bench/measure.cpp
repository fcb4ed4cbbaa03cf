// Every round times every row once, so that a drifting clock or a busy neighbour touches all alike.
#include "bench/measure.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>

#include "base/cpu.hpp"
#include "kernel/dispatch.hpp"

namespace esc::bench {
namespace {

constexpr const char* kRoof = "roof";
constexpr double kOperationsPerIteration = 4;
/// With a typical spread beyond this, two runs may differ by more than 5%.
constexpr double kNoisySpread = 0.06;

struct Trial {
  Row row;
  Kind kind;
  Unit unit;
  std::vector<double> pixels{}, iterations{};  ///< a second, in each round
};

/// Work a second, with each thread doing units until the time is up.
Work time_units(const Trial& trial, double seconds, std::int64_t first) {
  using Clock = std::chrono::steady_clock;
  std::vector<Work> rates(trial.kind == Kind::parallel ? 1 : trial.row.threads);
  with_threads(trial.row.threads, [&] {
    const Clock::time_point start = Clock::now();
    const auto work = [&](std::size_t worker) {
      Work done;
      double elapsed = 0;
      for (auto number = first + static_cast<std::int64_t>(7 * worker); elapsed < seconds;) {
        const Work unit = trial.unit(number++);
        done = {done.iterations + unit.iterations, done.pixels + unit.pixels};
        elapsed = std::chrono::duration<double>(Clock::now() - start).count();
      }
      rates[worker] = {done.iterations / elapsed, done.pixels / elapsed};
    };
    tbb::parallel_for(std::size_t{0}, rates.size(), work, tbb::simple_partitioner());
  });
  Work sum;
  for (const Work& rate : rates) sum = {sum.iterations + rate.iterations, sum.pixels + rate.pixels};
  return sum;
}

Workload roof(const std::string& precision) {
  const auto prepare = [precision](Isa isa) -> Unit {
    const KernelTable& kernels = kernels_for(isa);
    const auto peak = precision == "f32" ? kernels.fma_peak_f32 : kernels.fma_peak_f64;
    return [peak](std::int64_t) { return Work{peak(100'000) / kOperationsPerIteration, 0}; };
  };
  return {kRoof, precision, Kind::serial, prepare};
}

void add_trials(const Workload& workload, const Plan& plan, std::vector<Trial>& trials) {
  const auto first = std::ssize(trials);
  for (auto isa = plan.isas.rbegin(); isa != plan.isas.rend(); ++isa) {
    const bool main = isa == plan.isas.rbegin();
    if (!main && workload.kind == Kind::portable) continue;
    if (!main && workload.kind == Kind::parallel && (plan.quick || *isa == Isa::scalar)) continue;
    Trial trial{{workload.name, workload.precision, std::string(isa_name(*isa))},
                workload.kind,
                workload.prepare(*isa)};
    trials.insert(trials.begin() + first, trial);
    while (main && trial.row.threads < plan.threads) {
      trial.row.threads = std::min(2 * trial.row.threads, plan.threads);
      trials.push_back(trial);
    }
  }
}

double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   place - std::floor(place));
}

Row summarise(const Trial& trial, const std::vector<Trial>& trials) {
  Row row = trial.row;
  row.pixels_per_second = quantile(trial.pixels, 0.5);
  row.spread =
      (quantile(trial.pixels, 0.75) - quantile(trial.pixels, 0.25)) / row.pixels_per_second;
  if (trial.iterations.front() > 0) row.iterations_per_second = quantile(trial.iterations, 0.5);

  const auto ratio_to = [&](const Row& other) -> std::optional<double> {
    const auto found = std::ranges::find(trials, other, &Trial::row);
    if (found == trials.end()) return std::nullopt;
    const auto rates = other.workload == kRoof ? &Trial::iterations : &Trial::pixels;
    std::vector<double> ratios = trial.*rates;
    std::ranges::transform(ratios, (*found).*rates, ratios.begin(), std::divides());
    return quantile(ratios, 0.5);
  };
  row.speedup = ratio_to({row.workload, row.precision, "scalar", 1});
  if (trial.kind == Kind::kernel)
    row.roof_share = ratio_to({kRoof, row.precision, row.isa, row.threads});
  if (row.threads > 1)
    row.efficiency = ratio_to({row.workload, row.precision, row.isa, 1}).value_or(0) / row.threads;
  return row;
}

}  // namespace

Results measure(const std::vector<Workload>& workloads, const Plan& plan, const Control& control) {
  std::vector<Trial> trials;
  std::string roofed;
  double prepared = 0;
  for (const Workload& workload : workloads) {
    control.check();
    control.report(
        {"checking results", "workloads", prepared++, static_cast<double>(workloads.size())});
    if (workload.kind == Kind::kernel && workload.precision != roofed) {
      roofed = workload.precision;
      add_trials(roof(roofed), plan, trials);
    }
    add_trials(workload, plan, trials);
  }

  double done = 0;
  for (int round = 0; round < plan.rounds; ++round) {
    for (Trial& trial : trials) {
      control.check();
      control.report({"timing", "runs", done++, static_cast<double>(plan.rounds * trials.size())});
      // Warm-up: wakes the threads and the wide units. A poster is long enough to do without.
      if (trial.kind != Kind::parallel && trial.row.isa != "scalar")
        time_units(trial, plan.slice / 8, 0);
      const Work rate = time_units(trial, plan.slice, std::int64_t{23} * round);
      trial.pixels.push_back(rate.pixels);
      trial.iterations.push_back(rate.iterations);
    }
  }

  Results results;
  for (const Trial& trial : trials) {
    if (trial.row.workload != kRoof) results.rows.push_back(summarise(trial, trials));
  }
  std::vector<double> spreads;
  for (const Row& row : results.best_rows()) spreads.push_back(row.spread);
  results.noisy = quantile(spreads, 0.5) > kNoisySpread;
  return results;
}

}  // namespace esc::bench
