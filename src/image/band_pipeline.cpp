#include "image/band_pipeline.hpp"

#include <algorithm>
#include <vector>

#include "base/parallel.hpp"
#include "base/process_limits.hpp"

namespace esc {
namespace {

constexpr std::int64_t kBandsPerThread = 4;
constexpr std::int64_t kBudgetPerThread = std::int64_t{88} << 20U;
/// Even one thread, or a small machine, may use this much.
constexpr std::int64_t kLeastBudget = 2 * kBudgetPerThread;

/// Pixels, filtered rows, a result that did not shrink, and the compressor's tables.
std::int64_t memory_per_band(const ImageSpec& spec) {
  return 3 * static_cast<std::int64_t>(spec.bytes_in(0)) + 400'000;
}

/// Threads beyond this number still have work, in the bands' tiles.
std::int64_t bands_in_flight(const ImageSpec& spec) {
  const std::int64_t threads = thread_count();
  const std::int64_t wanted = std::min(kBandsPerThread * threads, spec.bands());
  std::int64_t budget = std::min(wanted * memory_per_band(spec), kBudgetPerThread * threads);
  if (budget > kLeastBudget) budget = std::min(budget, usable_memory() / 4);
  const std::int64_t fitting = std::max(budget, kLeastBudget) / memory_per_band(spec);
  return std::min(std::max<std::int64_t>(fitting, 2), wanted);
}

}  // namespace

std::size_t pipeline_memory(const ImageSpec& spec) {
  return static_cast<std::size_t>(bands_in_flight(spec) * memory_per_band(spec));
}

void run_bands(const ImageSpec& spec, std::int64_t begin, std::int64_t end,
               const std::function<void(std::int64_t, EncodedBand&)>& produce,
               const std::function<void(std::int64_t, const EncodedBand&)>& consume) {
  Pool<EncodedBand> pool;
  const std::int64_t in_flight = bands_in_flight(spec);
  std::vector<EncodedBand*> bands(in_flight);
  const auto borrow = [&](std::int64_t k) { bands[k % in_flight] = &pool.borrow(); };
  const auto make = [&](std::int64_t k) { produce(begin + k, *bands[k % in_flight]); };
  const auto hand_on = [&](std::int64_t k) {
    consume(begin + k, *bands[k % in_flight]);
    pool.give_back(*bands[k % in_flight]);
  };
  run_pipeline(end - begin, in_flight,
               {{Order::in_order, borrow}, {Order::any, make}, {Order::in_order, hand_on}});
  if (in_flight * memory_per_band(spec) > kLeastBudget) pool.free_idle();
}

}  // namespace esc
