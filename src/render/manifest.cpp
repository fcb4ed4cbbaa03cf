#include "render/manifest.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <vector>

#include "image/byte_order.hpp"
#include "image/checksum.hpp"
#include "scene/scene_file.hpp"
#include "scene/settings.hpp"

namespace esc {
namespace {

constexpr std::uint32_t kVersion = 1;
constexpr std::array<std::string_view, 4> kCodecNames{"png", "tiff", "ppm", "npy"};

using Fields = std::map<std::string, std::string>;

/// How the bands are stored, as opposed to what they show.
Fields storage_of(const Manifest& manifest) {
  const auto& shard = manifest.shard;
  return {{"encoding", std::string(kCodecNames.at(static_cast<std::size_t>(manifest.codec)))},
          {"compression", manifest.compression == Compression::best ? "best" : "fast"},
          {"shard", shard ? fmt::format("{}/{}", shard->index, shard->count) : "none"}};
}

std::string_view arithmetic_of(const Manifest& manifest) {
  return manifest.fused ? "fused" : "unfused";
}

/// "key value" lines, an empty line, and the scene.
std::optional<Manifest> parse(std::string_view text, const std::string& name) {
  Fields fields;
  for (std::size_t end = 0; (end = text.find('\n')) != 0; text.remove_prefix(end + 1)) {
    const std::size_t space = text.find(' ');
    if (end == std::string_view::npos || space > end) return std::nullopt;
    fields[std::string(text.substr(0, space))] = text.substr(space + 1, end - space - 1);
  }
  const auto* codec = std::ranges::find(kCodecNames, fields["encoding"]);
  if (codec == kCodecNames.end()) return std::nullopt;
  text.remove_prefix(1);

  Manifest manifest{scene_from_toml(text, name), std::string(text)};
  manifest.codec = static_cast<Codec>(codec - kCodecNames.begin());
  if (fields["compression"] == "best") manifest.compression = Compression::best;
  if (fields["shard"] != "none") manifest.shard = parse_shard(fields["shard"]);
  manifest.release = fields["release"];
  manifest.fused = fields["arithmetic"] == "fused";
  const std::string& max_iter = fields["max-iter"];
  std::from_chars(max_iter.data(), max_iter.data() + max_iter.size(), manifest.max_iter);
  return manifest;
}

Fields comparable_fields(const Manifest& manifest) {
  Fields fields = storage_of(manifest);
  for (const auto& [key, value] : all_settings_of(manifest.scene)) {
    std::string& joined = fields[key];
    joined += joined.empty() ? value : " then " + value;
  }
  return fields;
}

/// A deep centre has thousands of digits: show those around the first that differs.
std::string excerpt(const std::string& value, const std::string& other) {
  constexpr std::size_t kShown = 60;
  if (value.empty()) return "not set";
  if (value.size() <= kShown) return value;
  const auto same =
      static_cast<std::size_t>(std::ranges::mismatch(value, other).in1 - value.begin());
  const std::size_t begin = same > kShown / 2 ? same - kShown / 2 : 0;
  return fmt::format("{}{}{}", begin > 0 ? "..." : "", value.substr(begin, kShown),
                     begin + kShown < value.size() ? "..." : "");
}

}  // namespace

ImageSpec Manifest::spec() const {
  const Image& image = scene.image;
  const auto numbers = image.field == Field::count ? PixelFormat::int64 : PixelFormat::float64;
  const auto colors = image.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8;
  return {image.width, image.height, codec == Codec::npy ? numbers : colors,
          image.dpi,   toml,         compression};
}

std::int64_t Manifest::bands() const {
  const Shard part = shard.value_or(Shard{});
  const ImageSpec size{scene.image.width, scene.image.height};
  return (size.bands() + part.count - part.index) / part.count;
}

std::int64_t Manifest::band_at(std::int64_t position) const {
  return shard ? position * shard->count + shard->index - 1 : position;
}

std::int64_t Manifest::pixels_in(std::int64_t count) const {
  if (count == 0) return 0;
  const ImageSpec size{scene.image.width, scene.image.height};
  return ((count - 1) * size.band_rows() + size.rows_in(band_at(count - 1))) * size.width;
}

std::string serialize(const Manifest& manifest, std::string_view magic) {
  std::string text = fmt::format("release {}\narithmetic {}\nmax-iter {}\n", manifest.release,
                                 arithmetic_of(manifest), manifest.max_iter);
  for (const auto& [key, value] : storage_of(manifest)) text += fmt::format("{} {}\n", key, value);
  text += '\n' + manifest.toml;

  std::string out(magic);
  append_u32(out, kVersion);
  append_u32(out, text.size());
  out += text;
  append_u32(out, crc32_of(bytes_of(out)));
  return out;
}

bool begins_with(const File& file, std::string_view magic) {
  std::string start(magic.size(), '\0');
  return file.read_at(0, std::as_writable_bytes(std::span(start))) && start == magic;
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

std::string differences(const Manifest& found, const Manifest& expected) {
  Fields have = comparable_fields(found);
  Fields want = comparable_fields(expected);
  for (const auto& field : want) have.try_emplace(field.first);
  std::string text;
  for (const auto& [key, value] : have) {
    const std::string& wanted = want[key];
    if (value == wanted) continue;
    text += fmt::format("{}{} is {}, not {}", text.empty() ? "" : "; ", key, excerpt(value, wanted),
                        excerpt(wanted, value));
  }
  // The limit is unknown, and 0, until the view has been probed.
  if (text.empty() && expected.max_iter != 0 && found.max_iter != expected.max_iter) {
    text = fmt::format("max-iter auto came to {}, not {}", found.max_iter, expected.max_iter);
    const std::string cause = slight_differences(found, expected);
    if (!cause.empty()) text += ", as it was " + cause;
  }
  return text;
}

std::string slight_differences(const Manifest& found, const Manifest& expected) {
  if (found.release != expected.release) {
    return fmt::format("rendered by Escapade {}, not {}", found.release, expected.release);
  }
  if (found.fused == expected.fused) return {};
  return fmt::format("rendered with {} multiply-add, not {} (see --isa)", arithmetic_of(found),
                     arithmetic_of(expected));
}

void append_record(std::string& out, const BandRecord& record) {
  for (const std::uint32_t value : {record.size, record.crc, record.adler}) append_u32(out, value);
}

BandRecord load_record(const std::byte* in) {
  return {load_u32(in), load_u32(in + 4), load_u32(in + 8)};
}

}  // namespace esc
