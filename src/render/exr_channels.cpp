// Counts. NF is 1 + fraction, as in Fraktaler 3, and other programs expect it from 0 to below 1.
// A step that overshoots a small bailout has a fraction below -1, so NFRest holds whatever NF
// lacks, and the fraction comes back to the last bit. Inside, it tells the two kinds of count
// apart.
//
// Distances. A slope g has the length 1 / distance, so the distance as a vector is g / |g|². The
// same division takes it back. The file measures it in samples, along its own axes.
#include "render/exr_channels.hpp"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

#include "import/exr_scene.hpp"
#include "scene/frame.hpp"

namespace esc {
namespace {

constexpr std::uint32_t kInsideWord = std::numeric_limits<std::uint32_t>::max();
constexpr float kBelowOne = 1 - FLT_EPSILON / 2;

template <class Value>
Value load(const std::byte* values, int k) {
  Value value;
  std::memcpy(&value, values + k * sizeof value, sizeof value);
  return value;
}

template <class Value>
void store(std::byte* values, int k, Value value) {
  std::memcpy(values + k * sizeof value, &value, sizeof value);
}

float from_half(std::uint16_t half) {
  const std::uint32_t size = half & 0x7fffU;
  // With its bits in a float's places, a half is 2^112 times too small.
  const float value = size >= 0x7c00 ? std::bit_cast<float>(0x7f800000U | size << 13U)
                                     : std::bit_cast<float>(size << 13U) * 0x1p112F;
  return half == size ? value : -value;
}

/// The channels that are stored as they are, in the order of for_each_channel.
std::vector<std::string_view> plain_channel_names(Tracking tracking) {
  std::vector<std::string_view> names;
  if (tracking.statistic == Statistic::stripe) names = {"Stripe", "StripeBefore"};
  if (tracking.statistic == Statistic::trap) names = {"Trap", "TrapBefore"};
  if (tracking.attractor) names.insert(names.end(), {"Period", "AttractorX", "AttractorY"});
  return names;
}

template <class Buffer, class Visit>
void for_each_plain_channel(Tracking tracking, Buffer& samples, Visit visit) {
  const auto names = plain_channel_names(tracking);
  std::size_t next = 0;
  tracking.derivative = false;
  for_each_channel(
      tracking,
      [&](auto* values) {
        if constexpr (sizeof(*values) == sizeof(float)) {
          if (values != samples.fraction.data()) visit(names.at(next++), values);
        }
      },
      samples);
}

}  // namespace

std::vector<ExrChannel> exr_channels_for(Tracking tracking, std::int64_t max_iter) {
  std::vector<ExrChannel> channels{{"NF"}, {"NFRest"}, {"T"}, {"DEX"}, {"DEY"}};
  if (max_iter + kIterationsBias < kInsideWord) {
    channels.push_back({"N", ExrType::uint32});
  } else {
    channels.insert(channels.end(), {{"N0", ExrType::uint32}, {"N1", ExrType::uint32}});
  }
  for (const std::string_view name : plain_channel_names(tracking))
    channels.push_back({std::string(name)});
  std::ranges::sort(channels, {}, &ExrChannel::name);
  return channels;
}

ExrRowCodec::ExrRowCodec(std::vector<ExrChannel> channels, const Scene& scene,
                         ExrConventions conventions)
    : channels_(std::move(channels)), conventions_(conventions) {
  const auto has = [&](Tracking tracking) {
    return std::ranges::all_of(plain_channel_names(tracking),
                               [&](std::string_view name) { return find(name) != nullptr; });
  };
  tracking_.derivative = find("DEX") != nullptr && find("DEY") != nullptr;
  tracking_.attractor = has({.attractor = true});
  for (const Statistic statistic : {Statistic::stripe, Statistic::trap}) {
    if (has({.statistic = statistic})) tracking_.statistic = statistic;
  }
  const Frame frame = unstretched_frame_of(scene);
  const double right = 1 / (frame.pixel() * scene.image.aa);
  const double up = conventions.dey_points_down ? -right : right;
  to_file_axes_ = {frame.xu * right, frame.yu * right, frame.xv * up, frame.yv * up};
}

const ExrChannel* ExrRowCodec::find(std::string_view name) const {
  const auto found = std::ranges::find(channels_, name, &ExrChannel::name);
  return found == channels_.end() ? nullptr : &*found;
}

std::size_t ExrRowCodec::row_bytes(std::int64_t width) const {
  return offset_of({}, {.row_width = width});
}

std::size_t ExrRowCodec::offset_of(std::string_view name, const RowPart& part) const {
  std::size_t offset = 0;
  for (const ExrChannel& channel : channels_) {
    if (channel.name == name) return offset + part.column * channel.value_bytes();
    offset += part.row_width * channel.value_bytes();
  }
  return offset;
}

// Values that mean nothing are whatever an earlier tile left, so they are written as 0. Otherwise
// the file would depend on the threads.
void ExrRowCodec::write(const EscapeBuffer& samples, const float* turns, const RowPart& part,
                        std::byte* row) const {
  write_counts(samples, part, row);
  write_distances(samples, part, row);
  const auto copy = [&](std::string_view name, const float* values) {
    std::byte* out = row + offset_of(name, part);
    const bool is_of_cycle = name == "Period" || name.starts_with("Attractor");
    for (int k = 0, at = part.first; k < part.count; ++k, ++at) {
      const bool has_meaning = is_of_cycle ? samples.period[at] > 0 : samples.count[at] >= 0;
      store<float>(out, k, has_meaning ? values[at] : 0);
    }
  };
  copy("T", turns);
  for_each_plain_channel(tracking_, samples, copy);
}

void ExrRowCodec::write_counts(const EscapeBuffer& samples, const RowPart& part,
                               std::byte* row) const {
  const bool is_long = find("N") == nullptr;
  std::byte* low = row + offset_of(is_long ? "N0" : "N", part);
  std::byte* high = is_long ? row + offset_of("N1", part) : nullptr;
  std::byte* fractions = row + offset_of("NF", part);
  std::byte* rests = row + offset_of("NFRest", part);
  for (int k = 0; k < part.count; ++k) {
    const double count = samples.count[part.first + k];
    const bool inside = count < 0;
    const std::uint64_t n =
        inside ? ~std::uint64_t{0} : static_cast<std::int64_t>(count) + conventions_.bias;
    store(low, k, static_cast<std::uint32_t>(n));
    if (is_long) store(high, k, static_cast<std::uint32_t>(n >> 32U));
    const float fraction = samples.fraction[part.first + k];
    const float nf = std::clamp(1 + fraction, 0.0F, kBelowOne);
    store<float>(fractions, k, inside ? 0 : nf);
    store(rests, k, inside ? static_cast<float>(count - kUnresolved) : fraction - (nf - 1));
  }
}

void ExrRowCodec::write_distances(const EscapeBuffer& samples, const RowPart& part,
                                  std::byte* row) const {
  std::byte* dex = row + offset_of("DEX", part);
  std::byte* dey = row + offset_of("DEY", part);
  const auto [xx, xy, yx, yy] = to_file_axes_;
  for (int k = 0, at = part.first; k < part.count; ++k, ++at) {
    const double x = xx * samples.slope_x[at] + xy * samples.slope_y[at];
    const double y = yx * samples.slope_x[at] + yy * samples.slope_y[at];
    const double norm = x * x + y * y;
    const bool is_known = samples.count[at] >= 0 && norm <= DBL_MAX;
    const bool is_flat = norm < 1e-76;  // too far away for a float
    store<float>(dex, k, !is_known ? 0 : is_flat ? FLT_MAX : static_cast<float>(x / norm));
    store<float>(dey, k, !is_known || is_flat ? 0 : static_cast<float>(y / norm));
  }
}

bool ExrRowCodec::read(const std::byte* row, const RowPart& part, Tracking wanted,
                       EscapeBuffer& samples) const {
  const bool has_gaps = read_counts(row, part, samples);
  read_fractions(row, part, samples);
  if (wanted.derivative) read_slopes(row, part, samples);
  for_each_plain_channel(wanted, samples, [&](std::string_view name, float* values) {
    read_floats(row, name, part, values + part.first);
  });
  return has_gaps;
}

void ExrRowCodec::read_floats(const std::byte* row, std::string_view name, const RowPart& part,
                              float* out) const {
  const std::byte* in = row + offset_of(name, part);
  if (find(name)->type == ExrType::half) {
    for (int k = 0; k < part.count; ++k) out[k] = from_half(load<std::uint16_t>(in, k));
  } else {
    std::memcpy(out, in, part.count * sizeof(float));
  }
}

bool ExrRowCodec::read_counts(const std::byte* row, const RowPart& part,
                              EscapeBuffer& samples) const {
  const bool is_short = find("N") != nullptr;
  const std::byte* low = row + offset_of(is_short ? "N" : "N0", part);
  const std::byte* high =
      !is_short && find("N1") != nullptr ? row + offset_of("N1", part) : nullptr;
  const std::uint64_t inside = high != nullptr ? ~std::uint64_t{0} : kInsideWord;
  const std::int64_t bias = conventions_.bias;
  constexpr std::int64_t kLargestCount = std::int64_t{1} << 53U;
  double* __restrict count = &samples.count[part.first];
  bool has_gaps = false;
  for (int k = 0, size = part.count; k < size; ++k) {
    std::uint64_t n = load<std::uint32_t>(low, k);
    if (high != nullptr) n |= std::uint64_t{load<std::uint32_t>(high, k)} << 32U;
    has_gaps |= n == 0;
    const auto biased = static_cast<std::int64_t>(std::min<std::uint64_t>(n, 4 * kLargestCount));
    count[k] = n == inside || n == 0
                   ? kUnresolved
                   : static_cast<double>(std::clamp<std::int64_t>(biased - bias, 0, kLargestCount));
  }
  return has_gaps;
}

void ExrRowCodec::read_fractions(const std::byte* row, const RowPart& part,
                                 EscapeBuffer& samples) const {
  const int size = part.count;
  float* __restrict fraction = &samples.fraction[part.first];
  std::fill_n(fraction, size, 0.0F);
  if (find("NF") != nullptr) read_floats(row, "NF", part, fraction);
  for (int k = 0; k < size; ++k) fraction[k] -= 1;
  if (const ExrChannel* rest = find("NFRest"); rest != nullptr && rest->type == ExrType::float32) {
    const std::byte* rests = row + offset_of(rest->name, part);
    for (int k = 0; k < size; ++k) fraction[k] += load<float>(rests, k);
    double* __restrict count = &samples.count[part.first];
    for (int k = 0; k < size; ++k) {
      if (load<float>(rests, k) == kInterior - kUnresolved && count[k] < 0) count[k] = kInterior;
    }
  }
  // The colourings would look outside their tables for a value that is not finite.
  constexpr float kWildest = 1024;
  for (int k = 0; k < size; ++k) fraction[k] = std::abs(fraction[k]) <= kWildest ? fraction[k] : 0;
}

void ExrRowCodec::read_slopes(const std::byte* row, const RowPart& part,
                              EscapeBuffer& samples) const {
  float* __restrict slope_x = &samples.slope_x[part.first];
  float* __restrict slope_y = &samples.slope_y[part.first];
  read_floats(row, "DEX", part, slope_x);
  read_floats(row, "DEY", part, slope_y);
  const auto [xx, xy, yx, yy] = to_file_axes_;
  const double determinant = xx * yy - xy * yx;
  // The colourings square a slope in floats, so a distance below 1e-18 counts as that.
  constexpr double kNearestNorm = 1e-36;
  for (int k = 0, size = part.count; k < size; ++k) {
    // No distance, whether 0 or NaN, and an endless one both become no slope.
    const bool is_finite = std::abs(slope_x[k]) < FLT_MAX && std::abs(slope_y[k]) < FLT_MAX;
    const double x = is_finite ? slope_x[k] : 0;
    const double y = is_finite ? slope_y[k] : 0;
    double norm = x * x + y * y;
    if (norm < kNearestNorm) norm = norm == 0 ? 1 : std::sqrt(norm * kNearestNorm);
    const double scale = 1 / (norm * determinant);
    slope_x[k] = static_cast<float>((yy * x - xy * y) * scale);
    slope_y[k] = static_cast<float>((xx * y - yx * x) * scale);
  }
}

}  // namespace esc
