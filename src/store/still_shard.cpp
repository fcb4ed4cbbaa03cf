#include "store/still_shard.hpp"

#include <filesystem>

#include "base/byte_order.hpp"
#include "base/checksum.hpp"
#include "image/format.hpp"

namespace esc {
namespace {

Identity identify(const std::string& path) { return StillShard::open(path).manifest; }

void verify(const std::string& path, const Control& control) {
  const StillShard shard = StillShard::open(path);
  if (shard.intact(control)) return;
  refuse("{} (shard {}) is damaged: a band fails its checksum; render it again", path,
         format_shard(*shard.manifest.shard));
}

}  // namespace

StillShard StillShard::open(const std::string& path) {
  const File file = File::open_to_read(path);
  if (!begins_with(file, kShardMagic)) {
    refuse("{} is damaged, or is not a shard that `render --shard K/N` wrote", path);
  }
  auto stored = read_manifest(file, kShardMagic);
  if (!stored || !stored->manifest.shard) refuse("{} is damaged: its header is unreadable", path);
  const Shard part = *stored->manifest.shard;
  StillShard shard{path, std::move(stored->manifest)};

  const auto table_bytes = static_cast<std::size_t>(shard.manifest.bands()) * kRecordBytes;
  std::uint64_t offset = stored->size;
  if (offset + table_bytes + 4 <= file.size()) {
    const std::uint64_t table_offset = file.size() - table_bytes - 4;
    std::vector<std::byte> table(table_bytes + 4);
    if (file.read_at(table_offset, table) &&
        crc32_of(Bytes(table).first(table_bytes)) == load_u32(&table[table_bytes])) {
      for (std::size_t at = 0; at < table_bytes; at += kRecordBytes) {
        shard.records.push_back(load_record(&table[at]));
        shard.offsets.push_back(offset);
        offset += shard.records.back().size;
      }
      if (offset == table_offset) return shard;
    }
  }
  refuse("{} (shard {}/{}) is damaged: it is cut short or altered", path, part.index, part.count);
}

bool StillShard::read(std::int64_t position, EncodedBand& out) const {
  const auto i = static_cast<std::size_t>(position);
  return out.read(File::open_to_read(path), offsets[i], records[i]);
}

bool StillShard::intact(const Control& control) const {
  EncodedBand band;
  for (std::int64_t position = 0; position < std::ssize(records); ++position) {
    control.check();
    if (!read(position, band)) return false;
  }
  return true;
}

constinit const ShardReader kStillShards{.job = "scene", .identify = identify, .verify = verify};

std::string shard_table(std::span<const BandRecord> records) {
  std::string table;
  for (const BandRecord& record : records) append_record(table, record);
  append_u32(table, crc32_of(bytes_of(table)));
  return table;
}

Codec shard_codec(const std::string& path) {
  auto format = format_named_by(path);
  if (!format) format = format_named_by(std::filesystem::path(path).replace_extension());
  const bool has_own = format == Format::tiff || format == Format::npy || format == Format::exr;
  return has_own ? codec_of(*format) : Codec::png;
}

}  // namespace esc
