#include "bench/tables.hpp"

#include <fmt/format.h>

namespace esc::bench {
namespace {

std::string cell(std::optional<double> value, double scale, int decimals, std::string_view unit) {
  return value ? fmt::format("{:.{}f}{}", *value * scale, decimals, unit) : "-";
}

}  // namespace

std::string heading_of(const Results& results) {
  const Machine& machine = results.machine;
  return fmt::format("{}, {} of {} logical cores; Escapade {}, {}; suite {}{}\n", machine.cpu,
                     machine.threads, machine.cores, machine.program, machine.compiler,
                     results.suite, results.quick ? ", quick" : "");
}

std::string table_of(const Results& results) {
  constexpr std::string_view kLine = "{:<14}{:<8}{:>7}{:>10}{:>10}{:>11}{:>9}{:>12}{:>8}\n";
  std::string text = heading_of(results) + '\n';
  text += fmt::format(kLine, "workload", "isa", "threads", "Giter/s", "Mpx/s", "vs scalar",
                      "of roof", "efficiency", "spread");
  for (const Row& row : results.rows) {
    text += fmt::format(kLine, row.title(), row.isa, row.threads,
                        cell(row.iterations_per_second, 1e-9, 2, ""),
                        cell(row.pixels_per_second, 1e-6, 2, ""), cell(row.speedup, 1, 1, "x"),
                        cell(row.roof_share, 100, 0, "%"), cell(row.efficiency, 100, 0, "%"),
                        cell(row.spread, 100, 1, "%"));
  }
  if (results.noisy || results.score) text += '\n';
  if (results.noisy) text += fmt::format("noisy: {}\n", kNoisyNote);
  if (results.score) {
    text +=
        fmt::format("score: {:.1f} (the geometric mean of each workload's Mpx/s on all threads)\n",
                    *results.score);
  }
  return text;
}

std::string table_of(const Comparison& comparison) {
  std::string text;
  std::string header = fmt::format("\n{:<14}{:>12}", "workload", "[1] Mpx/s");
  for (std::size_t k = 0; k < comparison.runs.size(); ++k) {
    text += fmt::format("[{}] {}\n", k + 1, comparison.runs[k]);
    header += fmt::format("{:>9}", fmt::format("[{}]", k + 1));
  }
  text += header;
  for (const auto& line : comparison.lines) {
    text += fmt::format("\n{:<14}{:>12.2f}", line.title, line.baseline);
    for (const auto& ratio : line.ratios) text += fmt::format("{:>9}", cell(ratio, 1, 2, "x"));
  }
  return text + '\n';
}

}  // namespace esc::bench
