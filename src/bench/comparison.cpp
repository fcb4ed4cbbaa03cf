#include "bench/comparison.hpp"

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "base/text.hpp"

namespace esc::bench {
namespace {

/// Text for an XML element. File names need not be UTF-8, so only ASCII passes.
std::string escaped(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return replace_all(replace_all(replace_all(text, "&", "&amp;"), "<", "&lt;"), ">", "&gt;");
}

std::string bar(int x, int y, double length, std::size_t run, const std::string& label) {
  // Okabe and Ito's colours, which colour-blind readers can tell apart.
  constexpr std::array<const char*, 7> kColors{"#0072b2", "#e69f00", "#009e73", "#cc79a7",
                                               "#56b4e9", "#d55e00", "#f0e442"};
  return fmt::format(R"(<rect x="{}" y="{}" width="{:.1f}" height="14" fill="{}"/>)"
                     R"(<text x="{:.1f}" y="{}">{}</text>)"
                     "\n",
                     x, y, length, kColors.at(run % kColors.size()), x + length + 6, y + 12,
                     escaped(label));
}

void add_caveats(const std::vector<std::string>& names, const std::vector<Results>& runs,
                 std::vector<std::string>& caveats) {
  for (std::size_t k = 1; k < runs.size(); ++k) {
    const auto differ = [&](std::string Machine::*field, std::string_view what) {
      const std::string& first = runs[0].machine.*field;
      const std::string& other = runs[k].machine.*field;
      if (first == other) return false;
      caveats.push_back(fmt::format("{} and {} come from different {} ({} and {})", names[0],
                                    names[k], what, excerpt(first), excerpt(other)));
      return true;
    };
    const bool releases = differ(&Machine::program, "releases");
    const bool compilers = differ(&Machine::compiler, "compilers");
    // Other releases and compilers have other flags as a matter of course.
    if (!releases && !compilers && runs[0].machine.flags != runs[k].machine.flags) {
      caveats.push_back(
          fmt::format("{} and {} come from builds with different flags", names[0], names[k]));
    }
  }
}

}  // namespace

Comparison compare(const std::vector<std::string>& names, const std::vector<Results>& runs) {
  Comparison comparison;
  const Results& first = runs.front();
  const std::vector<Row> baseline = first.best_rows();
  for (const Row& row : baseline)
    comparison.lines.push_back({row.title(), row.pixels_per_second / 1e6, {}});
  if (first.score) comparison.lines.push_back({"score", *first.score, {}});

  for (std::size_t k = 0; k < runs.size(); ++k) {
    const Results& run = runs[k];
    if (run.suite != first.suite) {
      refuse(
          "{} is from suite version {} and {} from version {}, which do different work; run the "
          "same release of Escapade on both machines",
          names[0], first.suite, names[k], run.suite);
    }
    comparison.runs.push_back(fmt::format("{}: {}, {} thread{}{}{}", names[k], run.machine.cpu,
                                          run.machine.threads, run.machine.threads == 1 ? "" : "s",
                                          run.quick ? ", quick" : "", run.noisy ? ", noisy" : ""));
    const std::vector<Row> rows = run.best_rows();
    bool shared = false;
    for (Comparison::Line& line : comparison.lines) {
      std::optional<double>& ratio = line.ratios.emplace_back();
      const auto row = std::ranges::find(rows, line.title, &Row::title);
      if (row != rows.end()) ratio = row->pixels_per_second / 1e6 / line.baseline;
      if (line.title == "score" && run.score) ratio = *run.score / line.baseline;
      shared = shared || ratio;
    }
    if (!shared) refuse("{} and {} share no workload; run both without --only", names[0], names[k]);
  }
  add_caveats(names, runs, comparison.caveats);
  return comparison;
}

std::string to_svg(const Comparison& comparison) {
  constexpr int kLeft = 110;
  constexpr double kLongestBar = 580;
  double largest = 1;
  for (const Comparison::Line& line : comparison.lines) {
    for (const auto& ratio : line.ratios) largest = std::max(largest, ratio.value_or(0));
  }
  std::string body =
      R"(<text x="12" y="24" font-size="16">Escapade benchmark: throughput against the first run</text>)"
      "\n";
  int y = 38;
  for (std::size_t run = 0; run < comparison.runs.size(); ++run, y += 18)
    body += bar(12, y, 14, run, comparison.runs[run]);
  for (const Comparison::Line& line : comparison.lines) {
    y += 10;
    body += fmt::format(R"(<text x="{}" y="{}" text-anchor="end">{}</text>)"
                        "\n",
                        kLeft - 8, y + 12, escaped(line.title));
    for (std::size_t run = 0; run < line.ratios.size(); ++run, y += 16) {
      if (const auto ratio = line.ratios[run])
        body += bar(kLeft, y, kLongestBar * *ratio / largest, run, fmt::format("{:.2f}", *ratio));
    }
  }
  for (const std::string& caveat : comparison.caveats) {
    y += 18;
    body += fmt::format(R"(<text x="12" y="{}" fill="#d55e00">{}</text>)"
                        "\n",
                        y, escaped(caveat));
  }
  return fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="760" height="{}" )"
                     R"(font-family="sans-serif" font-size="12">)"
                     "\n"
                     R"(<rect width="100%" height="100%" fill="white"/>)"
                     "\n{}</svg>\n",
                     y + 12, body);
}

}  // namespace esc::bench
