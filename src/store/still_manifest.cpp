#include "store/still_manifest.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <vector>

#include "base/byte_order.hpp"
#include "base/checksum.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "scene/scene_toml.hpp"

namespace esc {
namespace {

/// Version 2 added escape data, as the bands or as their source.
constexpr std::uint32_t kVersion = 2;
constexpr std::array<std::string_view, 5> kCodecNames{"png", "tiff", "ppm", "npy", "exr"};
constexpr const char* kSamplesOption = "saved-samples";
constexpr const char* kSceneOption = "scene";

using Fields = std::map<std::string, std::string>;

/// "key value" lines, an empty line, and the scene.
std::optional<StillManifest> parse(std::string_view text, const std::string& name) {
  Fields fields;
  for (std::size_t end = 0; (end = text.find('\n')) != 0; text.remove_prefix(end + 1)) {
    const std::size_t space = text.find(' ');
    if (end == std::string_view::npos || space > end) return std::nullopt;
    fields[std::string(text.substr(0, space))] = text.substr(space + 1, end - space - 1);
  }
  const auto* codec = std::ranges::find(kCodecNames, fields["encoding"]);
  if (codec == kCodecNames.end()) return std::nullopt;
  text.remove_prefix(1);

  StillManifest manifest{{scene_from_toml(text, name)}, std::string(text)};
  manifest.set_storage(static_cast<Codec>(codec - kCodecNames.begin()),
                       fields["compression"] == "best" ? Compression::best : Compression::fast);
  for (const char* key : {kSamplesOption, kSceneOption}) {
    if (fields.contains(key)) manifest.options[key] = fields[key];
  }
  if (fields["shard"] != "none") manifest.shard = parse_shard(fields["shard"]);
  manifest.release = fields["release"];
  manifest.fused = fields["arithmetic"] == "fused";
  manifest.was_fitted = fields["fit"] == "auto";
  manifest.max_iter = whole_number(fields["max-iter"]).value_or(0);
  return manifest;
}

/// The part of the spec that decides the bands.
ImageSpec size_of(const StillManifest& manifest) {
  const Image& image = manifest.scene.image;
  return {.width = image.width,
          .height = image.height,
          .aa = manifest.codec() == Codec::exr ? image.aa : 0};
}

}  // namespace

void StillManifest::set_samples(std::uint32_t checksum, bool is_their_scene) {
  options[kSamplesOption] = fmt::format("{:08x}", checksum);
  if (!is_their_scene) options[kSceneOption] = "unknown";
}

void StillManifest::set_storage(Codec codec, Compression compression) {
  options["encoding"] = kCodecNames.at(static_cast<std::size_t>(codec));
  options["compression"] = compression == Compression::best ? "best" : "fast";
}

Codec StillManifest::codec() const {
  const auto* name = std::ranges::find(kCodecNames, option("encoding"));
  return name == kCodecNames.end() ? Codec::png : static_cast<Codec>(name - kCodecNames.begin());
}

Compression StillManifest::compression() const {
  return option("compression") == "best" ? Compression::best : Compression::fast;
}

ImageSpec StillManifest::spec() const {
  const Image& image = scene.image;
  const auto numbers = image.field == Field::count ? PixelFormat::int64 : PixelFormat::float64;
  const auto colors = image.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8;
  ImageSpec spec = size_of(*this);
  spec.format = codec() == Codec::npy ? numbers : colors;
  spec.dpi = image.dpi;
  if (!options.contains(kSceneOption)) spec.scene = toml;
  spec.compression = compression();
  return spec;
}

std::int64_t StillManifest::bands() const {
  const Shard part = shard.value_or(Shard{});
  return (size_of(*this).bands() + part.count - part.index) / part.count;
}

std::int64_t StillManifest::band_at(std::int64_t position) const {
  return shard ? position * shard->count + shard->index - 1 : position;
}

std::int64_t StillManifest::pixels_in(std::int64_t count) const {
  if (count == 0) return 0;
  const ImageSpec size = size_of(*this);
  return ((count - 1) * size.band_rows() + size.rows_in(band_at(count - 1))) * size.width;
}

std::string serialize(const StillManifest& manifest, std::string_view magic) {
  std::string text = fmt::format("release {}\narithmetic {}\nmax-iter {}\n", manifest.release,
                                 manifest.arithmetic(), manifest.max_iter);
  Fields fields = manifest.all_options();
  fields.try_emplace("shard", "none");
  if (manifest.was_fitted) fields["fit"] = "auto";
  for (const auto& [key, value] : fields) text += fmt::format("{} {}\n", key, value);
  text += '\n' + manifest.toml;

  std::string out(magic);
  // The oldest version that can say it, so that earlier releases go on with what they can.
  const bool has_samples = manifest.codec() == Codec::exr || fields.contains(kSamplesOption);
  append_u32(out, has_samples ? 2 : 1);
  append_u32(out, text.size());
  out += text;
  append_u32(out, crc32_of(bytes_of(out)));
  return out;
}

bool begins_with(const File& file, std::string_view magic) {
  std::string start(magic.size(), '\0');
  return file.read_at(0, std::as_writable_bytes(std::span(start))) && start == magic;
}

std::string_view magic_of(const std::string& path) {
  std::error_code absent;
  if (::access(path.c_str(), R_OK) != 0 || !std::filesystem::is_regular_file(path, absent))
    return {};
  const File file = File::open_to_read(path);
  for (const std::string_view magic : {kShardMagic, kJournalMagic}) {
    if (begins_with(file, magic)) return magic;
  }
  return {};
}

std::optional<StoredManifest> read_manifest(const File& file, std::string_view magic) {
  constexpr std::size_t kLongest = std::size_t{1} << 28U;
  std::array<std::byte, 8> numbers{};
  if (!begins_with(file, magic) || !file.read_at(magic.size(), numbers)) return std::nullopt;
  const std::size_t text_begin = magic.size() + numbers.size();
  const std::size_t text_size = load_u32(&numbers[4]);
  const std::size_t end = text_begin + text_size;
  if (text_size > kLongest || end + 4 > file.size()) return std::nullopt;

  std::string all(end + 4, '\0');
  const Bytes bytes = bytes_of(all);
  if (!file.read_at(0, std::as_writable_bytes(std::span(all))) ||
      crc32_of(bytes.first(end)) != load_u32(&bytes[end])) {
    return std::nullopt;
  }
  // Every version keeps the envelope above, so that a newer file is never taken for a damaged one.
  if (const std::uint32_t version = load_u32(numbers.data()); version > kVersion) {
    refuse("{} has format version {}, and this release reads up to {}; use a newer Escapade",
           file.name(), version, kVersion);
  }
  auto manifest = parse(std::string_view(all).substr(text_begin, text_size), file.name());
  if (!manifest) return std::nullopt;
  return StoredManifest{std::move(*manifest), all.size()};
}

void append_record(std::string& out, const BandRecord& record) {
  for (const std::uint32_t value : {record.size, record.crc, record.adler}) append_u32(out, value);
}

BandRecord load_record(const std::byte* in) {
  return {load_u32(in), load_u32(in + 4), load_u32(in + 8)};
}

}  // namespace esc
