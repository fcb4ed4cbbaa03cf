// Makes bands in parallel and hands them on in order, with a bounded number in flight.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "image/band_codec.hpp"
#include "image/image_spec.hpp"

namespace esc {

/// For each number from `begin` to before `end`, calls `produce` on any thread of the calling
/// arena, then `consume` in order and one at a time. The first exception ends it, and is rethrown.
void run_bands(const ImageSpec& spec, std::int64_t begin, std::int64_t end,
               const std::function<void(std::int64_t, EncodedBand&)>& produce,
               const std::function<void(std::int64_t, const EncodedBand&)>& consume);

/// The most memory that the bands in flight can take.
std::size_t pipeline_memory(const ImageSpec& spec);

}  // namespace esc
