// Reads typed formulas.
#pragma once

#include <string>

#include "formula/expression.hpp"

namespace esc {

/// True for mandelbrot, burning-ship and tricorn.
bool is_built_in(const std::string& formula);

/// Takes any notation that plain_formula does. Throws InputError, with a caret under the mistake.
Expression parse_expression(const std::string& typed);

}  // namespace esc
