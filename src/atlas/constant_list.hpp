// Lists of Julia constants, as editors and spreadsheets save them.
#pragma once

#include <string>
#include <vector>

#include "scene/scene.hpp"

namespace esc {

/// One constant a line; '#' begins a comment. A header such as "name,re,im" picks the columns.
std::vector<DecimalComplex> read_constants(const std::string& path);

}  // namespace esc
