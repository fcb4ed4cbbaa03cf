// Writes a computation's state to a file, and reads it back, from one description of its fields.
//
// The file is a row of chunks. Each has its size and a checksum, and then at most a mebibyte of
// data. Numbers are stored as they lie in memory, which is little-endian.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "base/big_complex.hpp"
#include "base/file.hpp"

namespace esc {

struct DamagedArchive : std::runtime_error {
  DamagedArchive() : std::runtime_error("a saved file is damaged") {}
};

/// Takes numbers, strings, vectors, structures with no padding, and any type with a member
/// `transfer(Archive&)`. Reading throws DamagedArchive.
class Archive {
 public:
  enum class Mode { read, write };

  /// The chunks begin at `offset`.
  Archive(const File& file, std::uint64_t offset, Mode mode)
      : file_(file), offset_(offset), mode_(mode) {}

  [[nodiscard]] bool is_reading() const { return mode_ == Mode::read; }

  template <class... T>
  void operator()(T&... values) {
    (transfer(values), ...);
  }

  /// For elements that need more than operator().
  template <class List, class Fields>
  void each(List& list, Fields fields) {
    const std::size_t size = length(list.size());
    if (is_reading()) list.resize(size);
    for (auto& element : list) fields(element);
  }

  /// Writes `size`, or returns the one that was written.
  std::size_t length(std::size_t size, std::size_t bytes_each = 1);
  /// Ends a chunk, so that what came before can be read whatever becomes of the rest. The last
  /// value must be followed by this.
  void end_section();
  /// For what a checksum can't show, such as sizes that don't agree.
  static void require(bool condition) {
    if (!condition) throw DamagedArchive();
  }

 private:
  template <class T>
  static constexpr bool kHasTransfer = requires(T value, Archive& a) { value.transfer(a); };

  template <class T>
  void transfer(T& value) {
    if constexpr (kHasTransfer<T>) {
      value.transfer(*this);
    } else {
      static_assert(std::is_trivially_copyable_v<T>);
      transfer_bytes(&value, sizeof value);
    }
  }

  template <class T>
  void transfer(std::vector<T>& values) {
    if constexpr (kHasTransfer<T>) {
      each(values, [&](T& value) { value.transfer(*this); });
    } else {
      static_assert(std::is_trivially_copyable_v<T>);
      const std::size_t size = length(values.size(), sizeof(T));
      if (is_reading()) values.resize(size);
      transfer_bytes(values.data(), size * sizeof(T));
    }
  }

  template <class T>
  void transfer(std::optional<T>& value) {
    bool is_set = value.has_value();
    transfer(is_set);
    if (is_reading()) value = is_set ? std::optional(T{}) : std::nullopt;
    if (value) transfer(*value);
  }

  void transfer(bool& value);
  void transfer(std::string& text);
  void transfer(BigComplex& number);
  void transfer_bytes(void* data, std::size_t size);
  void read_chunk();
  void write_chunk();

  const File& file_;
  std::uint64_t offset_;
  Mode mode_;
  std::uint32_t chunks_ = 0;
  std::vector<std::byte> chunk_;
  std::size_t taken_ = 0;  ///< of the chunk, when reading
};

}  // namespace esc
