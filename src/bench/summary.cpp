#include "bench/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/check.hpp"
#include "bench/tables.hpp"

namespace esc::bench {
namespace {

/// Every step of every pixel is useful here, and nothing is read from memory.
constexpr const char* kPureArithmetic = "interior f64";
constexpr const char* kWholePoster = "poster";

/// A rate of at least this share of what it could be counts as reaching it.
constexpr double kNearEnough = 0.85;

Row row_named(const std::vector<Row>& rows, std::string_view title) {
  const auto row = std::ranges::find(rows, title, &Row::title);
  ESCAPADE_CHECK(row != rows.end());
  return *row;
}

int doubles_per_vector(std::string_view isa) {
  if (isa == "avx512") return 8;
  if (isa == "avx2") return 4;
  return isa == "scalar" ? 1 : 2;
}

std::string limit_of_one_thread(const Row& arithmetic) {
  const int lanes = doubles_per_vector(arithmetic.isa);
  if (lanes == 1) {
    return "  One thread: the lack of vector instructions. It works on one double at a time.\n";
  }
  const double share = arithmetic.roof_share.value_or(0);
  if (share >= kNearEnough) {
    return fmt::format(
        "  One thread: its vector units, which the inner loop keeps full. They work on\n"
        "  {} doubles at a time ({}), so only a faster clock or more of them would help.\n",
        lanes, arithmetic.isa);
  }
  return fmt::format(
      "  One thread: waiting for results. The inner loop reaches only {:.0f}% of the peak\n"
      "  of its vector units, which work on {} doubles at a time ({}).\n",
      100 * share, lanes, arithmetic.isa);
}

std::string limit_of_all_threads(const Row& arithmetic, const Row& poster) {
  const double threads = arithmetic.threads;
  const double computing = threads * arithmetic.efficiency.value_or(0);
  const double drawing = threads * poster.efficiency.value_or(0);
  if (computing < kNearEnough * threads) {
    return fmt::format(
        "  All threads: sharing the processor. {} threads compute only {:.1f} times as fast\n"
        "  as one. Pairs of them may share a core (SMT), the clock may drop under load,\n"
        "  or other programs may be running.\n",
        threads, computing);
  }
  if (drawing < kNearEnough * computing) {
    return fmt::format(
        "  All threads: memory, or waiting for one another. {} threads compute {:.1f} times\n"
        "  as fast as one, but draw a whole poster only {:.1f} times as fast.\n",
        threads, computing, drawing);
  }
  return fmt::format(
      "  All threads: the number of cores. {} threads compute {:.1f} times as fast as one,\n"
      "  and draw a whole poster {:.1f} times as fast.\n",
      threads, computing, drawing);
}

std::string figures_of(const Results& results) {
  struct Figure {
    const char *label, *title, *unit;
    bool of_iterations;
  };
  constexpr std::array<Figure, 4> kFigures{{
      {"Mandelbrot set", "spiral f64", "billion iterations a second", true},
      {"typed formula", "formula f64", "billion iterations a second", true},
      {"deep zoom", "deep f64", "billion iterations a second", true},
      {"whole poster", kWholePoster, "million pixels a second", false},
  }};
  std::vector<int> columns{1};
  if (results.machine.threads > 1) columns.push_back(results.machine.threads);

  std::string text = fmt::format("{:<16}{:>12}", "", "one thread");
  if (columns.size() > 1) text += fmt::format("{:>14}", fmt::format("{} threads", columns[1]));
  const auto add_line = [&](std::string_view label, std::string_view unit, const auto& value) {
    text += fmt::format("\n{:<14}", label);
    for (const int threads : columns) text += fmt::format("{:>14}", value(threads));
    text += fmt::format("   {}", unit);
  };
  add_line("score", "higher is faster",
           [&](int threads) { return fmt::format("{:.1f}", results.score_on(threads)); });
  for (const Figure& figure : kFigures) {
    add_line(figure.label, figure.unit, [&](int threads) {
      const Row row = row_named(results.best_rows(threads), figure.title);
      return figure.of_iterations
                 ? fmt::format("{:.2f}", row.iterations_per_second.value_or(0) / 1e9)
                 : fmt::format("{:.0f}", row.pixels_per_second / 1e6);
    });
  }
  return text + '\n';
}

bool has_scores(const Results& run) { return run.score && !run.best_rows(1).empty(); }

}  // namespace

std::string summary_of(const Results& results) {
  std::string text = heading_of(results) + '\n' + figures_of(results) + '\n';
  if (results.noisy) {
    // What limits the CPU would be a guess.
    text += "This run was too noisy to trust: the timings varied from round to round.\n";
    text += "Stop other programs, and run it again";
    text += results.quick ? " without --quick.\n" : ".\n";
  } else {
    text += "What limits this CPU\n";
    text += limit_of_one_thread(row_named(results.best_rows(1), kPureArithmetic));
    const std::vector<Row> rows = results.best_rows();
    if (results.machine.threads > 1) {
      text += limit_of_all_threads(row_named(rows, kPureArithmetic), row_named(rows, kWholePoster));
    }
  }
  if (results.machine.threads < results.machine.cores) {
    text += fmt::format(
        "\nOnly {} of the {} logical cores were used, because of --threads, the process's\n"
        "affinity or a container's quota.\n",
        results.machine.threads, results.machine.cores);
  }
  return text;
}

std::string table_legend() {
  return R"(
isa         the instruction set; scalar is plain code, without vectors
Giter/s     billions of iterations a second
Mpx/s       millions of pixels a second
vs scalar   the speed against one thread of scalar code
of roof     the share of the measured peak rate of multiply-adds; it can pass 100%
efficiency  the speed of each thread, against one thread that runs alone
spread      how much the rounds differ: their interquartile range over their median
)";
}

std::string verdicts_on(const std::vector<Results>& runs) {
  std::string text;
  const Results& first = runs.front();
  for (std::size_t k = 1; k < runs.size(); ++k) {
    if (!has_scores(first) || !has_scores(runs[k])) continue;
    text +=
        fmt::format("[{}] scores {:.2f} times as much as [1] on all threads, and {:.2f} on one.\n",
                    k + 1, *runs[k].score / *first.score, runs[k].score_on(1) / first.score_on(1));
  }
  return text.empty() ? text : '\n' + text;
}

}  // namespace esc::bench
