#include "bench/results.hpp"

#include <algorithm>
#include <fstream>
#include <thread>
#include <tuple>

#include "base/text.hpp"

namespace esc::bench {
namespace {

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

}  // namespace

Machine this_machine(int threads) {
  return {cpu_model(),       static_cast<int>(std::thread::hardware_concurrency()),
          threads,           ESCAPADE_VERSION,
          ESCAPADE_COMPILER, std::string(trim(ESCAPADE_FLAGS))};
}

std::vector<Row> Results::best_rows() const {
  std::vector<Row> best;
  for (const Row& row : rows) {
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

}  // namespace esc::bench
