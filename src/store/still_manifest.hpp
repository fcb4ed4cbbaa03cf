// The description at the start of a shard or of resume data: which bands of which picture follow.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/file.hpp"
#include "image/band_codec.hpp"
#include "image/image_spec.hpp"
#include "store/identity.hpp"

namespace esc {

struct StillManifest : Identity {
  std::string toml{};  ///< the scene in the words of the release that began the work

  // These two are among the identity's options.
  void set_storage(Codec codec, Compression compression);
  [[nodiscard]] Codec codec() const;
  [[nodiscard]] Compression compression() const;

  /// For a picture that is coloured from saved samples, so that it is not joined with one from
  /// others. Unless the scene is that of the samples, the picture does not carry it.
  void set_samples(std::uint32_t checksum, bool is_their_scene);

  [[nodiscard]] ImageSpec spec() const;
  /// A shard takes every Nth band, since neighbouring bands cost about the same.
  [[nodiscard]] std::int64_t bands() const;
  [[nodiscard]] std::int64_t band_at(std::int64_t position) const;
  /// In the first `count` of its bands.
  [[nodiscard]] std::int64_t pixels_in(std::int64_t count) const;
};

inline constexpr std::string_view kShardMagic = "escapade shard\n";
inline constexpr std::string_view kJournalMagic = "escapade resume\n";

std::string serialize(const StillManifest& manifest, std::string_view magic);

struct StoredManifest {
  StillManifest manifest;
  std::uint64_t size = 0;  ///< in the file
};

bool begins_with(const File& file, std::string_view magic);
/// kShardMagic or kJournalMagic, if `path` is a regular file that begins with one; otherwise empty.
std::string_view magic_of(const std::string& path);
/// Empty if it is damaged. Throws InputError if it is sound but from a newer release.
std::optional<StoredManifest> read_manifest(const File& file, std::string_view magic);

inline constexpr std::size_t kRecordBytes = 12;
void append_record(std::string& out, const BandRecord& record);
BandRecord load_record(const std::byte* in);

}  // namespace esc
