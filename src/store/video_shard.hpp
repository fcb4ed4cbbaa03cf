// A video shard is a playable video that ends with its manifest and a checksum, inside an element
// that players skip.
#pragma once

#include <cstdint>
#include <string>

#include "store/shard_set.hpp"

namespace esc {

/// What makes a shard of an MP4 or QuickTime file, or else of a Matroska one, whose Adler-32 is
/// `checksum`.
std::string video_shard_trailer(const Identity& film, bool is_mp4, std::uint32_t checksum);

extern const ShardReader kVideoShards;

}  // namespace esc
