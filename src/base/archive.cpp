#include "base/archive.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "base/byte_order.hpp"
#include "base/checksum.hpp"

namespace esc {
namespace {

constexpr std::size_t kLargestChunk = 1 << 20;

using ChunkHeader = std::array<std::byte, 8>;

}  // namespace

std::size_t Archive::length(std::size_t size, std::size_t bytes_each) {
  std::uint64_t stored = size;
  transfer(stored);
  require(!is_reading() || stored <= file_.size() / bytes_each);
  return stored;
}

void Archive::end_section() {
  if (is_reading()) return require(taken_ == chunk_.size());
  if (!chunk_.empty()) write_chunk();
}

void Archive::transfer(bool& value) {
  std::uint8_t stored = value ? 1 : 0;
  transfer(stored);
  if (is_reading()) value = stored != 0;
}

void Archive::transfer(std::string& text) {
  const std::size_t size = length(text.size());
  if (is_reading()) text.resize(size);
  transfer_bytes(text.data(), size);
}

void Archive::transfer(BigComplex& number) {
  std::vector<std::uint64_t> words;
  if (!is_reading()) number.append_to(words);
  transfer(words);
  std::span<const std::uint64_t> rest = words;
  require(!is_reading() || number.read_from(rest));
}

void Archive::transfer_bytes(void* data, std::size_t size) {
  for (std::span rest(static_cast<std::byte*>(data), size); !rest.empty();) {
    std::size_t part = 0;
    if (is_reading()) {
      if (taken_ == chunk_.size()) read_chunk();
      part = std::min(rest.size(), chunk_.size() - taken_);
      std::memcpy(rest.data(), &chunk_[taken_], part);
      taken_ += part;
    } else {
      part = std::min(rest.size(), kLargestChunk - chunk_.size());
      chunk_.insert(chunk_.end(), rest.data(), rest.data() + part);
      if (chunk_.size() == kLargestChunk) write_chunk();
    }
    rest = rest.subspan(part);
  }
}

// A chunk's number is added to its checksum, so that one in the wrong place shows too.

void Archive::read_chunk() {
  ChunkHeader header{};
  require(file_.read_at(offset_, header));
  const std::size_t size = load_u32(header.data());
  require(size > 0 && size <= kLargestChunk);
  chunk_.resize(size);
  require(file_.read_at(offset_ + header.size(), chunk_) &&
          crc32_of(chunk_) + chunks_++ == load_u32(&header[4]));
  offset_ += header.size() + size;
  taken_ = 0;
}

void Archive::write_chunk() {
  ChunkHeader header{};
  store_u32(header.data(), chunk_.size());
  store_u32(&header[4], crc32_of(chunk_) + chunks_++);
  file_.write_at(offset_, header);
  file_.write_at(offset_ + header.size(), chunk_);
  offset_ += header.size() + chunk_.size();
  chunk_.clear();
}

}  // namespace esc
