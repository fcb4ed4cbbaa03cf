#include "explore/escape_grid.hpp"

#include <algorithm>
#include <cstdlib>

namespace esc::explore {

void EscapeGrid::reset(int width, int height, Tracking tracking) {
  width_ = width;
  counts_.assign(static_cast<std::size_t>(width) * height, kUnknown);
  std::vector sources{&Samples::fraction};
  if (tracking.derivative) sources.insert(sources.end(), {&Samples::slope_x, &Samples::slope_y});
  if (tracking.statistic != Statistic::none) {
    sources.insert(sources.end(), {&Samples::statistic, &Samples::statistic_before});
  }
  channels_.resize(sources.size());
  for (std::size_t k = 0; k < sources.size(); ++k) {
    channels_[k].source = sources[k];
    channels_[k].values.resize(counts_.size());
  }
}

void EscapeGrid::shift(int right, int down) {
  const std::ptrdiff_t distance = static_cast<std::ptrdiff_t>(down) * width_ + right;
  const auto slide = [distance](auto& values) {
    if (distance > 0) std::shift_left(values.begin(), values.end(), distance);
    if (distance < 0) std::shift_right(values.begin(), values.end(), -distance);
  };
  slide(counts_);
  for (Channel& channel : channels_) slide(channel.values);

  const std::ptrdiff_t height = std::ssize(counts_) / width_;
  for (std::ptrdiff_t row = 0; row < height; ++row) {
    const bool whole = row + down < 0 || row + down >= height;
    const int exposed = whole ? width_ : std::min(std::abs(right), width_);
    std::fill_n(counts_.begin() + row * width_ + (right > 0 ? width_ - exposed : 0), exposed,
                kUnknown);
  }
}

void EscapeGrid::change_limit(double from, double to) {
  if (to > from) std::ranges::replace(counts_, kUnresolved, kUnknown);
  if (to < from) {
    std::ranges::replace_if(
        counts_, [to](double count) { return count > to; }, kUnresolved);
  }
}

void EscapeGrid::store(const std::size_t* pixels, const Samples& samples) {
  for (int k = 0; k < samples.size; ++k) counts_[pixels[k]] = samples.count[k];
  for (Channel& channel : channels_) {
    const float* from = (samples.*channel.source).data();
    for (int k = 0; k < samples.size; ++k) channel.values[pixels[k]] = from[k];
  }
}

void EscapeGrid::load(std::size_t first, int count, int stride, Samples& samples) const {
  const auto gather = [&](const auto* from, auto* to) {
    for (std::ptrdiff_t k = 0; k < count; ++k) to[k] = from[k * stride];
  };
  samples.size = count;
  gather(&counts_[first], samples.count.data());
  for (const Channel& channel : channels_) {
    gather(&channel.values[first], (samples.*channel.source).data());
  }
}

}  // namespace esc::explore
