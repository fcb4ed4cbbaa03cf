// Lists of Julia constants, as editors and spreadsheets save them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scene/scene.hpp"

namespace esc {

/// One constant a line; '#' begins a comment. A header such as "name,re,im" or "id,c" picks the
/// columns. Throws InputError.
std::vector<DecimalComplex> read_constants(const std::string& path);

/// The same from a file's decoded contents.
std::vector<DecimalComplex> constants_from_text(std::string_view text, const std::string& file);

}  // namespace esc
