// Reads typed formulas.
#pragma once

#include <set>
#include <string>

#include "formula/graph.hpp"
#include "formula/params.hpp"

namespace esc {

/// Whether it is one of the names in named_formulas.hpp.
bool is_built_in(const std::string& formula);

/// Takes the plain form; see notation.hpp. Throws InputError, with a caret under the mistake.
Expression parse_expression(const std::string& text, const Params& params = {});

/// The names of those of `params` that the expression reads.
std::set<std::string> params_used_by(const std::string& text, const Params& params);

/// Throws InputError unless the name, in small letters, is well formed and means nothing yet.
void check_param_name(const std::string& name);
/// Throws InputError unless the expression is constant and finite.
void check_param_value(const std::string& value);

}  // namespace esc
