// The description at the start of a shard or of resume data: which bands of which picture follow.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/control.hpp"
#include "image/band_codec.hpp"
#include "image/file.hpp"
#include "image/image_spec.hpp"
#include "render/output_job.hpp"
#include "scene/scene.hpp"

namespace esc {

struct Manifest {
  Scene scene;
  std::string toml;  ///< the scene in the words of the release that began the work
  Codec codec = Codec::png;
  Compression compression = Compression::fast;
  std::optional<Shard> shard{};
  std::string release = ESCAPADE_VERSION;
  bool fused = true;          ///< whether the kernels had FMA
  std::int64_t max_iter = 0;  ///< with `auto` resolved

  [[nodiscard]] ImageSpec spec() const;
  /// A shard takes every Nth band, since neighbouring bands cost about the same.
  [[nodiscard]] std::int64_t bands() const;
  [[nodiscard]] std::int64_t band_at(std::int64_t position) const;
  /// In the first `count` of its bands.
  [[nodiscard]] std::int64_t pixels_in(std::int64_t count) const;
};

inline constexpr std::string_view kShardMagic = "escapade shard\n";
inline constexpr std::string_view kJournalMagic = "escapade resume\n";

std::string serialize(const Manifest& manifest, std::string_view magic);

struct StoredManifest {
  Manifest manifest;
  std::uint64_t size = 0;  ///< in the file
};

bool begins_with(const File& file, std::string_view magic);
/// Empty if it is damaged. Throws InputError if it is sound but from a newer release.
std::optional<StoredManifest> read_manifest(const File& file, std::string_view magic);

/// Why the bands of the two can't go into one picture, as "size is 8x6, not 4x3"; empty if they
/// can.
std::string differences(const Manifest& found, const Manifest& expected);
/// Why they might not match a single run to the last bit, although they can; or empty.
std::string slight_differences(const Manifest& found, const Manifest& expected);

inline constexpr std::size_t kRecordBytes = 12;
void append_record(std::string& out, const BandRecord& record);
BandRecord load_record(const std::byte* in);

}  // namespace esc
