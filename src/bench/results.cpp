#include "bench/results.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <thread>
#include <tuple>

#include "base/text.hpp"

#ifdef __APPLE__
#include <sys/sysctl.h>
#endif

namespace esc::bench {
namespace {

#ifdef __APPLE__
std::string cpu_model() {
  std::array<char, 256> name{};
  std::size_t size = name.size() - 1;
  const bool known =
      ::sysctlbyname("machdep.cpu.brand_string", name.data(), &size, nullptr, 0) == 0;
  return known ? name.data() : "unknown CPU";
}
#else
std::string cpu_model() {
  std::ifstream info("/proc/cpuinfo");
  std::string arm;  // has no model name, but numbers for its maker and design
  for (std::string line; std::getline(info, line) && !line.empty();) {
    const std::size_t colon = line.find(':');
    const std::string key(trim(line.substr(0, colon)));
    std::string value(trim(line.substr(colon + 1)));
    if (key == "model name") return value;
    if (key == "CPU implementer") arm += "ARM implementer " + value;
    if (key == "CPU part") arm += " part " + value;
  }
  return arm.empty() ? "unknown CPU" : arm;
}
#endif

}  // namespace

Machine this_machine(int threads) {
  return {cpu_model(),       static_cast<int>(std::thread::hardware_concurrency()),
          threads,           ESCAPADE_VERSION,
          ESCAPADE_COMPILER, std::string(trim(ESCAPADE_FLAGS))};
}

std::vector<Row> Results::best_rows(int threads) const {
  std::vector<Row> best;
  for (const Row& row : rows) {
    if (row.threads > threads) continue;
    const auto known = std::ranges::find(best, row.title(), &Row::title);
    if (known == best.end()) {
      best.push_back(row);
    } else if (std::tie(row.threads, row.pixels_per_second) >
               std::tie(known->threads, known->pixels_per_second)) {
      *known = row;
    }
  }
  return best;
}

double Results::score_on(int threads) const {
  const std::vector<Row> best = best_rows(threads);
  double logs = 0;
  for (const Row& row : best) logs += std::log(row.pixels_per_second / 1e6);
  return std::exp(logs / static_cast<double>(best.size()));
}

}  // namespace esc::bench
