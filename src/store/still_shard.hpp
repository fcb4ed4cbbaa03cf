// A still image's shard: a manifest, its bands end to end, and a table of them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "image/band_codec.hpp"
#include "store/shard_set.hpp"
#include "store/still_manifest.hpp"

namespace esc {

struct StillShard {
  std::string path;
  StillManifest manifest;
  std::vector<BandRecord> records{};
  std::vector<std::uint64_t> offsets{};

  /// Reads the manifest and the table. Throws InputError for a file that is no whole shard.
  static StillShard open(const std::string& path);

  /// False if the band is damaged. The file is open only meanwhile, as there may be thousands.
  [[nodiscard]] bool read(std::int64_t position, EncodedBand& out) const;
  /// Checks every band.
  [[nodiscard]] bool intact(const Control& control) const;
};

extern const ShardReader kStillShards;

std::string shard_table(std::span<const BandRecord> records);

/// Shards hold PNG bands, unless named like "1.tif" or "1.tif.shard"; likewise .npy and .exr.
Codec shard_codec(const std::string& path);

}  // namespace esc
