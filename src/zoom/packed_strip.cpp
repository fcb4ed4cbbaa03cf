#include "zoom/packed_strip.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <span>
#include <type_traits>
#include <vector>

#include "base/checksum.hpp"
#include "base/error.hpp"
#include "base/file.hpp"
#include "base/output_file.hpp"
#include "base/unaligned.hpp"
#include "image/deflate.hpp"

namespace esc {
namespace {

static_assert(kInterior == -2 && kUnresolved == -1);

using Header = PackedStrip::Header;
using Scale = PackedStrip::Scale;

constexpr std::array kMagic{'E', 'S', 'C', 'R', 'I', 'N', 'G', '1'};
static_assert(sizeof(Header) == 88 && std::endian::native == std::endian::little);

/// Codes 0 and 1 stand for kInterior and kUnresolved, and the next for the lowest count.
constexpr std::int64_t kFirstCountCode = 2;

/// Where each channel begins among the bytes, and where they end.
struct Channels {
  explicit Channels(const Header& header) {
    const auto samples = static_cast<std::size_t>(header.id.samples);
    fractions = samples * header.count_bytes;
    slopes = fractions + samples * 2;
    statistics = slopes + samples * 4;
    periods = statistics + (header.quality.has_statistic ? samples * 2 : 0);
    attractors = periods + (header.quality.has_attractors ? samples * 4 : 0);
    end = attractors + (header.quality.has_attractors ? samples * 4 : 0);
  }

  std::size_t fractions, slopes, statistics, periods, attractors, end;
};

/// Two numbers of 12 bits that share the exponent of the larger, in the top 8. A slope may have any
/// size, and only its direction and its logarithm are ever seen.
std::uint32_t pack_vector(float x, float y) {
  const auto tamed = [](float v) { return std::isnan(v) ? 0 : std::clamp(v, -0x1p126F, 0x1p126F); };
  x = tamed(x);
  y = tamed(y);
  const std::uint32_t exponent =
      std::bit_cast<std::uint32_t>(std::max(std::abs(x), std::abs(y))) >> 23;
  if (exponent < 12) return 0;
  const auto scale = std::bit_cast<float>((264 - exponent) << 23);
  const auto bits = [scale](float v) {
    const int rounded = static_cast<int>(v * scale + 2048.5F) - 2048;  // NOLINT(*-roundings)
    return static_cast<std::uint32_t>(std::min(rounded, 2047)) & 0xfffU;
  };
  return exponent << 24 | bits(y) << 12 | bits(x);
}

template <class Stride>
void unpack_vectors(const std::byte* __restrict in, Stride stride, int count, float scale,
                    float* __restrict x, float* __restrict y) {
  for (int k = 0; k < count; ++k) {
    const auto packed = load<std::uint32_t>(in + std::ptrdiff_t{4} * k * stride);
    const float unit = std::bit_cast<float>(packed >> 24 << 23) * 0x1p-10F;
    x[k] = static_cast<float>(static_cast<std::int32_t>(packed << 20) >> 20) * unit * scale;
    y[k] = static_cast<float>(static_cast<std::int32_t>(packed << 8) >> 20) * unit * scale;
  }
}

/// Of the samples that escape. A stray is cut off, so that it does not cost the rest their digits.
template <class Value>
Scale pack_scaled(const EscapeBuffer& samples, Value value_of, std::byte* out) {
  constexpr float kLargest = 1024;
  const auto tamed = [&](int k) {
    const float value = value_of(k);
    return std::isfinite(value) ? std::clamp(value, -kLargest, kLargest) : 0;
  };
  float low = kLargest, high = -kLargest;
  for (int k = 0; k < samples.size; ++k) {
    if (samples.count[k] < 0) continue;
    low = std::min(low, tamed(k));
    high = std::max(high, tamed(k));
  }
  const float inverse = high - low > 1e-30F ? 65535 / (high - low) : 0;
  for (int k = 0; k < samples.size; ++k) {
    const float level = samples.count[k] < 0 ? 0 : (tamed(k) - low) * inverse + 0.5F;
    store(out + std::ptrdiff_t{2} * k, static_cast<std::uint16_t>(std::min(level, 65535.0F)));
  }
  return inverse == 0 ? Scale{low, 0} : Scale{low, (high - low) / 65535};
}

template <class Stride>
void unpack_scaled(const std::byte* __restrict in, Stride stride, int count, Scale scale,
                   float* __restrict out) {
  for (int k = 0; k < count; ++k) {
    const auto level = load<std::uint16_t>(in + std::ptrdiff_t{2} * k * stride);
    out[k] = scale.low + scale.step * static_cast<float>(level);
  }
}

void measure_counts(const EscapeBuffer& samples, Header& header) {
  double low = HUGE_VAL, high = 0;
  header.quality.has_unresolved = false;
  for (int k = 0; k < samples.size; ++k) {
    const double count = samples.count[k];
    if (count == kUnresolved) header.quality.has_unresolved = true;
    if (count >= 0) low = std::min(low, count);
    high = std::max(high, count);
  }
  header.lowest_count = static_cast<std::int64_t>(std::min(low, high));
  const auto codes = static_cast<std::uint64_t>(static_cast<std::int64_t>(high) -
                                                header.lowest_count + kFirstCountCode);
  header.count_bytes = (std::bit_width(codes) + 7) / 8;
}

std::vector<std::byte> pack(const EscapeBuffer& samples, Header& header) {
  measure_counts(samples, header);
  const Channels at(header);
  std::vector<std::byte> bytes(at.end);
  for (int k = 0; k < samples.size; ++k) {
    const auto count = static_cast<std::int64_t>(samples.count[k]);
    const std::int64_t code = count + kFirstCountCode - (count < 0 ? 0 : header.lowest_count);
    // Each code overwrites the spare bytes of the one before, and the fractions those of the last.
    store(&bytes[std::size_t{header.count_bytes} * k], code);
    if (count >= 0)
      store(&bytes[at.slopes + 4UL * k], pack_vector(samples.slope_x[k], samples.slope_y[k]));
  }
  header.fraction = pack_scaled(
      samples, [&](int k) { return samples.fraction[k]; }, &bytes[at.fractions]);
  // The colourings see only this blend of the last two values.
  const auto statistic = [&](int k) {
    return std::lerp(samples.statistic_before[k], samples.statistic[k],
                     std::clamp(1 + samples.fraction[k], 0.0F, 1.0F));
  };
  if (header.quality.has_statistic)
    header.statistic = pack_scaled(samples, statistic, &bytes[at.statistics]);
  for (int k = 0; header.quality.has_attractors && k < samples.size; ++k) {
    if (samples.period[k] == 0) continue;
    store(&bytes[at.periods + 4UL * k], samples.period[k]);
    store(&bytes[at.attractors + 4UL * k],
          pack_vector(samples.attractor_x[k], samples.attractor_y[k]));
  }
  return bytes;
}

std::uint32_t checksum_of(const Header& header) {
  return crc32_of(std::as_bytes(std::span(&header, 1)).first(offsetof(Header, checksum)));
}

/// Not open if it is missing.
File open_strip(const std::string& path, const StripId& id, Header& header) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path, absent)) return {};
  File file = File::open_to_read(path);
  const bool is_whole =
      file.read_at(0, std::as_writable_bytes(std::span(&header, 1))) && header.magic == kMagic &&
      header.checksum == checksum_of(header) && header.id == id && header.count_bytes <= 7 &&
      file.size() == sizeof header + header.stored_bytes &&
      (header.quality.has_attractors || header.stored_bytes == Channels(header).end);
  return is_whole ? std::move(file) : File();
}

}  // namespace

void PackedStrip::write(const std::string& path, const StripId& id, StripQuality quality,
                        const EscapeBuffer& samples) {
  Header header{.magic = kMagic, .id = id, .quality = quality, .fraction = {}, .statistic = {}};
  std::vector<std::byte> bytes = pack(samples, header);
  // Attractors would double the size, but they repeat. Other channels shrink too little to repay
  // the time that inflating takes.
  if (quality.has_attractors) {
    std::vector<std::byte> deflated(deflate_bound(bytes.size()));
    deflated.resize(Deflater().compress(bytes, Compression::fast, deflated));
    bytes = std::move(deflated);
  }
  header.stored_bytes = static_cast<std::uint32_t>(bytes.size());
  header.stored_checksum = crc32_of(bytes);
  header.checksum = checksum_of(header);
  write_shared_file(path, {std::as_bytes(std::span(&header, 1)), bytes});
}

std::optional<StripQuality> PackedStrip::inspect(const std::string& path, const StripId& id) {
  Header header;
  if (!open_strip(path, id, header).is_open()) return std::nullopt;
  return header.quality;
}

bool PackedStrip::read(const std::string& path, const StripId& id) {
  const File file = open_strip(path, id, header_);
  if (!file.is_open()) return false;
  const bool is_deflated = header_.quality.has_attractors;
  const auto stored = (is_deflated ? deflated_ : bytes_).take(header_.stored_bytes);
  if (!file.read_at(sizeof header_, stored) || crc32_of(stored) != header_.stored_checksum)
    return false;
  if (is_deflated) inflate_piece(stored, bytes_.take(Channels(header_).end));
  return true;
}

void PackedStrip::unpack(const Run& run, EscapeBuffer& out, int at) const {
  // With a constant stride, the loops are vectorised.
  if (run.stride == 1) return unpack(run, std::integral_constant<int, 1>(), out, at);
  unpack(run, run.stride, out, at);
}

template <class Stride>
void PackedStrip::unpack(const Run& run, Stride stride, EscapeBuffer& out, int at) const {
  const Channels channels(header_);
  const auto channel = [&](std::size_t begin, std::size_t width) {
    return bytes_.data() + begin + width * run.first;
  };
  const int count = run.count;
  const std::ptrdiff_t step = std::ptrdiff_t{header_.count_bytes} * stride;
  const std::int64_t mask = (std::int64_t{1} << 8 * header_.count_bytes) - 1;
  const std::int64_t lowest = header_.lowest_count;
  const std::int64_t limit = run.max_iter;
  const std::byte* codes = channel(0, header_.count_bytes);
  double* counts = &out.count[at];
  for (int k = 0; k < count; ++k) {
    const std::int64_t code = (load<std::int64_t>(codes + k * step) & mask) - kFirstCountCode;
    const std::int64_t whole = code < 0 ? code : code + lowest;
    counts[k] = static_cast<double>(whole > limit ? -1 : whole);
  }
  unpack_scaled(channel(channels.fractions, 2), stride, count, header_.fraction, &out.fraction[at]);
  if (run.tracking.derivative) {
    unpack_vectors(channel(channels.slopes, 4), stride, count, run.slope_scale, &out.slope_x[at],
                   &out.slope_y[at]);
  }
  if (run.tracking.statistic != Statistic::none) {
    unpack_scaled(channel(channels.statistics, 2), stride, count, header_.statistic,
                  &out.statistic[at]);
    std::copy_n(&out.statistic[at], count, &out.statistic_before[at]);
  }
  if (!run.tracking.attractor) return;
  const std::byte* periods = channel(channels.periods, 4);
  for (int k = 0; k < count; ++k) {
    const auto period = load<float>(periods + std::ptrdiff_t{4} * k * stride);
    // A point that converges only beyond the limit has reached no root.
    const bool is_cut =
        counts[k] < 0 && (load<std::int64_t>(codes + k * step) & mask) >= kFirstCountCode;
    out.period[at + k] = is_cut ? 0 : period;
  }
  unpack_vectors(channel(channels.attractors, 4), stride, count, 1, &out.attractor_x[at],
                 &out.attractor_y[at]);
}

}  // namespace esc
