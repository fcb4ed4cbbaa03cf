#include "zoom/kept_samples.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "base/error.hpp"

namespace esc {

KeptSamples::KeptSamples(Tracking tracking, bool in_file)
    : tracking_(tracking), file_(in_file ? File::scratch() : File()) {}

std::size_t KeptSamples::bytes_per_sample(Tracking tracking) {
  const EscapeBuffer none(0, {});
  std::size_t bytes = 0;
  for_each_channel(
      tracking, [&](const auto* channel) { bytes += sizeof(*channel); }, none);
  return bytes;
}

std::shared_ptr<const std::uint64_t> KeptSamples::take_slot() {
  auto slot = std::make_unique<std::uint64_t>();
  {
    const std::lock_guard lock(mutex_);
    if (free_slots_.empty()) {
      *slot = std::exchange(end_, end_ + kMaxPoints * bytes_per_sample(tracking_));
    } else {
      *slot = free_slots_.back();
      free_slots_.pop_back();
    }
  }
  return {slot.release(), [this](const std::uint64_t* offset) {
            const std::unique_ptr<const std::uint64_t> owner(offset);
            const std::lock_guard lock(mutex_);
            free_slots_.push_back(*offset);
          }};
}

KeptSamples::Block KeptSamples::keep(const EscapeBuffer& samples) {
  if (!file_.is_open()) {
    auto copy = std::make_shared<EscapeBuffer>(samples.size, tracking_);
    copy->size = samples.size;
    for_each_channel(
        tracking_, [&](const auto* in, auto* out) { std::copy_n(in, samples.size, out); }, samples,
        *copy);
    return {.size = samples.size, .in_memory = std::move(copy)};
  }
  Block block{.size = samples.size, .offset = take_slot()};
  std::uint64_t at = *block.offset;
  const auto write = [&](const auto* channel) {
    const Bytes bytes = std::as_bytes(std::span(channel, block.size));
    file_.write_at(std::exchange(at, at + bytes.size()), bytes);
  };
  try {
    for_each_channel(tracking_, write, samples);
  } catch (const RunError& error) {
    fail("{}; set TMPDIR to a folder with more room, or give --map", error.what());
  }
  return block;
}

const EscapeBuffer& KeptSamples::read(const Block& block, EscapeBuffer& out) const {
  if (block.in_memory) return *block.in_memory;
  out.size = block.size;
  std::uint64_t at = *block.offset;
  const auto read = [&](auto* channel) {
    const auto bytes = std::as_writable_bytes(std::span(channel, block.size));
    if (!file_.read_at(std::exchange(at, at + bytes.size()), bytes))
      fail("the temporary file {} is cut short", file_.name());
  };
  for_each_channel(tracking_, read, out);
  return out;
}

}  // namespace esc
