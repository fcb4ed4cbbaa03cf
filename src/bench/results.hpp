// What a run of the benchmark found, and the machine that it ran on.
#pragma once

#include <climits>
#include <optional>
#include <string>
#include <vector>

namespace esc::bench {

struct Machine {
  std::string cpu;
  int cores = 0;    ///< logical ones, in the whole machine
  int threads = 0;  ///< the most that were used
  std::string program, compiler, flags;
  bool operator==(const Machine&) const = default;
};

Machine this_machine(int threads);

/// Medians over the rounds. Ratios are taken within each round.
struct Row {
  std::string workload, precision, isa;
  int threads = 1;
  double pixels_per_second = 0;
  double spread = 0;  ///< the interquartile range, as a share of the median
  std::optional<double> iterations_per_second{};
  std::optional<double> speedup{};     ///< over one thread of scalar code
  std::optional<double> roof_share{};  ///< of the FMA peak on as many threads, divided by four
  std::optional<double> efficiency{};  ///< against that many times one thread's rate
  bool operator==(const Row&) const = default;

  /// "home f64"
  [[nodiscard]] std::string title() const {
    return precision.empty() ? workload : workload + " " + precision;
  }
};

struct Results {
  int suite = 0;
  bool quick = false;
  Machine machine;
  std::vector<Row> rows;
  std::optional<double> score{};  ///< only of the whole suite
  bool noisy = false;
  bool operator==(const Results&) const = default;

  /// For each workload in turn, its fastest row among those with the most threads, up to a limit.
  [[nodiscard]] std::vector<Row> best_rows(int threads = INT_MAX) const;
  /// The geometric mean of those rows' megapixels a second.
  [[nodiscard]] double score_on(int threads) const;
};

}  // namespace esc::bench
