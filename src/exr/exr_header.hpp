// The start of an OpenEXR file in which each row is a chunk of its own, with ZIP compression.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "base/file.hpp"
#include "exr/exr_format.hpp"

namespace esc {

struct ExrHeader {
  /// Bytes are stored as the type `preview`, the only one for them that every release of OpenEXR
  /// knows. They are padded with zeros to a multiple of four.
  using Value = std::variant<std::int32_t, float, std::string, std::vector<std::byte>>;

  std::int64_t width = 0, height = 0;
  std::vector<ExrChannel> channels;
  std::map<std::string, Value> attributes{};
};

/// All that precedes the first chunk. The table of the chunks' places is still empty.
std::string serialize(const ExrHeader& header);

/// Fills in that table, once the chunks of all the rows follow it.
void fill_exr_table(const File& file, std::int64_t rows);

}  // namespace esc
