// What reading and writing OpenEXR files have in common.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace esc {

inline constexpr std::string_view kExrSignature = "\x76\x2f\x31\x01";

/// In the order of OpenEXR's own numbers.
enum class ExrType { uint32, half, float32 };

struct ExrChannel {
  std::string name;
  ExrType type = ExrType::float32;

  [[nodiscard]] std::size_t value_bytes() const { return type == ExrType::half ? 2 : 4; }
};

/// A chunk of rows begins with the number of its first row, and the size of its data.
inline constexpr std::size_t kExrChunkHead = 8;

}  // namespace esc
