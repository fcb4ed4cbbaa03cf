// A fit gives each view the whole palette, but one view is mostly dark ground and the next mostly
// bright filaments. In a quick film the picture's mean brightness would jump from frame to frame.
//
// So each frame has a target for the mean of each channel. The targets come from small probes of
// the film, so that every shard finds the same ones without drawing its neighbours' frames. They
// follow the probes as closely as a limit on their slope allows: the target is midway between the
// least curve of that slope above the probes and the greatest below them, which is McShane and
// Whitney's extension of a Lipschitz function. A drawn frame is then measured, and if it is off
// its target by more than a little, a tone curve brings it there. Whatever the probes missed, two
// neighbouring frames differ by at most the slope and twice that little.
#include "zoom/leveller.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "base/parallel.hpp"
#include "base/unaligned.hpp"
#include "scene/fit.hpp"

namespace esc {
namespace {

using Means = Leveller::Means;

constexpr int kLevel = 256;
constexpr int kWhite = 255 * kLevel;
/// From one frame to the next; with the tolerance and rounding, a jump stays under 6 levels.
constexpr int kSlope = 7 * kLevel / 4;
constexpr int kTolerance = 5 * kLevel / 4;

constexpr int kMostFramesPerProbe = 8;
constexpr double kMostDoublingsPerProbe = 0.5;
constexpr int kProbePoints = 4096;
/// No probe further away can move a target.
constexpr int kReach = kWhite / kSlope + 2 * kMostFramesPerProbe;
constexpr std::int64_t kMeasuredPixels = 60'000;

/// Targets ask for no more brightening than the first of these. The second makes a frame white.
constexpr double kPlannedStrength = 1.1;
constexpr double kFullStrength = 6;

/// On sRGB values from 0 to 1; a negative strength darkens. It multiplies the odds, so that nothing
/// is clipped. That leaves black and white alone, and a frame may have little else, so it also
/// fades towards one of them: hardly at all, unless nothing else helps.
class ToneCurve {
 public:
  explicit ToneCurve(double strength)
      : gain_(std::exp(strength)),
        fade_(std::min(0.02 * std::abs(strength) + std::pow(strength / kFullStrength, 4), 1.0)),
        ground_(strength > 0 ? 1 : 0) {}

  double operator()(double value) const {
    const double toned = gain_ * value / (1 + (gain_ - 1) * value);
    return toned + (ground_ - toned) * fade_;
  }

 private:
  double gain_, fade_, ground_;
};

/// Of one channel, in 8-bit levels.
struct Tally {
  std::array<std::int64_t, 256> counts{};
  std::int64_t total = 0;

  void add(int level) {
    ++counts[level];
    ++total;
  }

  [[nodiscard]] std::int32_t mean_at(double strength) const {
    const ToneCurve curve(strength);
    double sum = 0;
    for (int level = 0; level < 256; ++level)
      sum += static_cast<double>(counts[level]) * curve(level / 255.0);
    return static_cast<std::int32_t>(std::lround(sum / static_cast<double>(total) * kWhite));
  }

  [[nodiscard]] double strength_for(std::int32_t target) const {
    const std::int32_t own = mean_at(0);
    const std::int32_t wanted = std::clamp(own, target - kTolerance, target + kTolerance);
    if (wanted == own) return 0;
    double low = -kFullStrength, high = kFullStrength;
    for (int step = 0; step < 16; ++step) {
      const double middle = (low + high) / 2;
      (mean_at(middle) < wanted ? low : high) = middle;
    }
    return low;
  }
};

template <class Channel>
Channel channel_at(const std::byte* pixels, std::int64_t index) {
  return load<Channel>(pixels + index * sizeof(Channel));
}

std::array<Tally, 3> tally(const Image& image, const std::byte* pixels) {
  const std::int64_t count = image.width * image.height;
  const std::int64_t stride = count / kMeasuredPixels | 1;
  std::array<Tally, 3> tallies;
  for (std::int64_t pixel = 0; pixel < count; pixel += stride) {
    for (int c = 0; c < 3; ++c) {
      tallies[c].add(image.depth == 8
                         ? channel_at<std::uint8_t>(pixels, 3 * pixel + c)
                         : (channel_at<std::uint16_t>(pixels, 3 * pixel + c) + 128) / 257);
    }
  }
  return tallies;
}

template <class Channel>
void tone(const Image& image, const std::array<double, 3>& strengths, std::byte* pixels) {
  constexpr int kValues = 1 << 8 * sizeof(Channel);
  std::vector<Channel> table(3 * kValues);
  for (int c = 0; c < 3; ++c) {
    const ToneCurve curve(strengths[c]);
    for (int k = 0; k < kValues; ++k)
      table[c * kValues + k] =
          static_cast<Channel>(std::lround(curve(k / (kValues - 1.0)) * (kValues - 1)));
  }
  constexpr std::int64_t kPixelsPerTask = 1 << 18;
  const std::int64_t count = image.width * image.height;
  for_each_index((count + kPixelsPerTask - 1) / kPixelsPerTask, [&](std::int64_t task) {
    const Channel* const values = table.data();
    std::byte* const bytes = pixels;
    const std::int64_t end = std::min((task + 1) * kPixelsPerTask, count);
    for (std::int64_t pixel = task * kPixelsPerTask; pixel < end; ++pixel) {
      for (int c = 0; c < 3; ++c) {
        const Channel value = values[c * kValues + channel_at<Channel>(bytes, 3 * pixel + c)];
        store(bytes + (3 * pixel + c) * sizeof value, value);
      }
    }
  });
}

/// The greatest curve of limited slope that is nowhere above the values. Whole numbers keep it the
/// same wherever the run of values begins.
std::vector<std::int32_t> envelope_below(std::vector<std::int32_t> values) {
  for (std::size_t k = 1; k < values.size(); ++k)
    values[k] = std::min(values[k], values[k - 1] + kSlope);
  for (std::size_t k = values.size() - 1; k > 0; --k)
    values[k - 1] = std::min(values[k - 1], values[k] + kSlope);
  return values;
}

std::vector<std::int32_t> envelope_above(std::vector<std::int32_t> values) {
  for (std::int32_t& value : values) value = -value;
  values = envelope_below(std::move(values));
  for (std::int32_t& value : values) value = -value;
  return values;
}

/// A power of two.
std::int64_t frames_per_probe(const Film& film) {
  std::int64_t frames = kMostFramesPerProbe;
  for (const Passage& passage : film.passages) {
    while (frames > 1 && passage.doublings * static_cast<double>(frames) >
                             kMostDoublingsPerProbe * passage.frames)
      frames /= 2;
  }
  return frames;
}

/// For each frame of a range that begins and ends with a probe.
struct Survey {
  std::array<std::vector<std::int32_t>, 3> own, brightest;
};

Survey survey(const Film& film, FrameRange frames, const FilmColors& colors) {
  const std::int64_t step = frames_per_probe(film);
  Survey found;
  for (int c = 0; c < 3; ++c)
    found.own[c] = found.brightest[c] = std::vector<std::int32_t>(frames.size());
  const auto frame_of_probe = [&](std::int64_t k) { return std::min(k * step, frames.size() - 1); };
  const std::int64_t probes = (frames.size() + step - 2) / step + 1;
  for_each_index(probes, [&](std::int64_t k) {
    const std::int64_t at = frame_of_probe(k);
    std::array<Tally, 3> tallies;
    for (const Rgb8 color : colors.probe(film.position_of(frames.first + at), kProbePoints)) {
      tallies[0].add(color.r);
      tallies[1].add(color.g);
      tallies[2].add(color.b);
    }
    for (int c = 0; c < 3; ++c) {
      found.own[c][at] = tallies[c].mean_at(0);
      found.brightest[c][at] = tallies[c].mean_at(kPlannedStrength);
    }
  });
  for (auto* channels : {&found.own, &found.brightest}) {
    for (std::vector<std::int32_t>& values : *channels) {
      for (std::int64_t k = 1; k < probes; ++k) {
        const std::int64_t first = frame_of_probe(k - 1), last = frame_of_probe(k);
        for (std::int64_t at = first + 1; at < last; ++at) {
          values[at] = static_cast<std::int32_t>(values[first] + (values[last] - values[first]) *
                                                                     (at - first) / (last - first));
        }
      }
    }
  }
  return found;
}

}  // namespace

bool Leveller::is_needed(const Film& film) { return follows_view(film.scene.color.fit); }

FrameRange Leveller::reach_of(const Film& film, FrameRange frames) {
  const auto probe_before = [](std::int64_t frame) {
    return frame / kMostFramesPerProbe * kMostFramesPerProbe;
  };
  const std::int64_t first = std::min(frames.first, film.moving_frames - 1);
  return {probe_before(std::max<std::int64_t>(first - kReach, 0)),
          std::min(probe_before(frames.end + kReach) + 1, film.moving_frames)};
}

Leveller::Means Leveller::measure(const Image& image, const std::byte* pixels) {
  const std::array<Tally, 3> tallies = tally(image, pixels);
  return {tallies[0].mean_at(0), tallies[1].mean_at(0), tallies[2].mean_at(0)};
}

Leveller::Leveller(const Film& film, FrameRange frames, const FilmColors& colors,
                   const std::optional<Anchor>& anchor)
    : image_(film.scene.image), first_(reach_of(film, frames).first) {
  const FrameRange reach = reach_of(film, frames);
  const Survey found = survey(film, reach, colors);
  targets_.resize(reach.size());
  for (int c = 0; c < 3; ++c) {
    const std::vector<std::int32_t> below = envelope_below(found.own[c]);
    const std::vector<std::int32_t> above = envelope_above(found.own[c]);
    // Any frame can be darkened, but one that is mostly black can't be made bright.
    const std::vector<std::int32_t> ceiling = envelope_below(found.brightest[c]);
    for (std::int64_t k = 0; k < reach.size(); ++k) {
      std::int64_t target = std::min((below[k] + above[k]) / 2, ceiling[k]);
      if (anchor) {
        const std::int64_t room = kSlope * std::abs(first_ + k - anchor->frame);
        target = std::clamp(target, anchor->means[c] - room, anchor->means[c] + room);
      }
      targets_[k][c] = static_cast<std::int32_t>(target);
    }
  }
}

void Leveller::apply(std::int64_t frame, std::byte* pixels) const {
  const Means& target = targets_[std::min<std::int64_t>(frame - first_, std::ssize(targets_) - 1)];
  const std::array<Tally, 3> tallies = tally(image_, pixels);
  const std::array strengths{tallies[0].strength_for(target[0]), tallies[1].strength_for(target[1]),
                             tallies[2].strength_for(target[2])};
  if (strengths == std::array{0.0, 0.0, 0.0}) return;
  image_.depth == 8 ? tone<std::uint8_t>(image_, strengths, pixels)
                    : tone<std::uint16_t>(image_, strengths, pixels);
}

}  // namespace esc
