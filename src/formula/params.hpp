// The constants that a user names, for the parser.
#pragma once

#include <map>
#include <string>

namespace esc {

/// From a name in small letters to its value: an expression of numbers, with every digit that was
/// typed. In a formula, the name means that expression in brackets.
using Params = std::map<std::string, std::string>;

}  // namespace esc
