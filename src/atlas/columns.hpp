// Which columns of a table hold the constant, as its header tells.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "scene/scene.hpp"

namespace esc {

struct Columns {
  char separator = ',';
  std::size_t count = 0;
  std::size_t re = 0;  ///< or the whole constant, where there is no `im`
  std::optional<std::size_t> im;
  /// A column of unknown meaning beside the constant's, which might be its imaginary part.
  std::optional<std::size_t> unknown;

  /// Throws InputError.
  [[nodiscard]] DecimalComplex read(std::string_view row) const;
};

/// Empty unless `row` is a header that names the constant or both its parts.
std::optional<Columns> columns_of(std::string_view row);

/// Whether the first of several headings is such as "id" or "name".
bool begins_with_label(std::string_view row);

/// For a comment such as "# id re im", which NumPy writes, or "#,c".
std::optional<Columns> commented_columns_of(std::string_view comment);

/// As parse_complex, but refuses "0,285": in a list that is likelier 0.285 than 285i.
DecimalComplex parse_constant(std::string_view text);

}  // namespace esc
