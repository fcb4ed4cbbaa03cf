#include "image/band_pipeline.hpp"

#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>

#include "base/error.hpp"

namespace esc {
namespace {

constexpr std::size_t kMemoryBudget = std::size_t{176} << 20U;
constexpr std::size_t kBandsPerThread = 4;

/// Pixels, filtered rows, a result that did not shrink, and the compressor's tables.
std::size_t memory_per_band(const ImageSpec& spec) { return 3 * spec.bytes_in(0) + 400'000; }

/// Threads beyond this number still have work, in the bands' tiles.
std::size_t bands_in_flight(const ImageSpec& spec) {
  const auto threads = static_cast<std::size_t>(tbb::this_task_arena::max_concurrency());
  return std::clamp<std::size_t>(kMemoryBudget / memory_per_band(spec), 2,
                                 kBandsPerThread * threads);
}

struct Token {
  std::int64_t number = 0;
  EncodedBand* band = nullptr;
};

}  // namespace

std::size_t pipeline_memory(const ImageSpec& spec) {
  return std::min(bands_in_flight(spec), static_cast<std::size_t>(spec.bands())) *
         memory_per_band(spec);
}

void run_bands(const ImageSpec& spec, std::int64_t begin, std::int64_t end,
               const std::function<void(std::int64_t, EncodedBand&)>& produce,
               const std::function<void(std::int64_t, const EncodedBand&)>& consume) {
  Pool<EncodedBand> pool;
  std::int64_t next = begin;
  std::int64_t consumed = begin;
  const auto count = [&](tbb::flow_control& flow) {
    if (next >= end) flow.stop();
    return next++;
  };
  const auto make = [&](std::int64_t number) {
    const Token token{number, &pool.borrow()};
    produce(number, *token.band);
    return token;
  };
  const auto hand_on = [&](Token token) {
    // When another band throws, TBB drops this one's remaining tiles without a word.
    if (tbb::is_current_task_group_canceling()) return;
    consume(token.number, *token.band);
    ++consumed;
    pool.give_back(*token.band);
  };
  using Mode = tbb::filter_mode;
  tbb::parallel_pipeline(bands_in_flight(spec),
                         tbb::make_filter<void, std::int64_t>(Mode::serial_in_order, count) &
                             tbb::make_filter<std::int64_t, Token>(Mode::parallel, make) &
                             tbb::make_filter<Token, void>(Mode::serial_in_order, hand_on));
  if (consumed < end) throw Cancelled();  // the caller's own task group was cancelled
}

}  // namespace esc
