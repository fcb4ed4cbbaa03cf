// The names that a formula may use, and how a word such as "kz" is cut into them.
#pragma once

#include <complex>
#include <string>
#include <string_view>
#include <vector>

#include "formula/opcode.hpp"
#include "formula/params.hpp"

namespace esc {

struct Name {
  std::string_view text;
  Opcode op;
  Variable variable = kZ;
  std::complex<double> number{};            ///< of a built-in constant
  const std::string* definition = nullptr;  ///< of a user's constant; it points into the Params

  [[nodiscard]] bool is_function() const {
    return op != Opcode::variable && op != Opcode::constant;
  }
};

/// The names that a word is the product of.
using Reading = std::vector<Name>;

/// The word as built-in names, of which only the last may be a function. Empty if it is not that.
Reading built_in_reading(std::string_view word);

/// The built-in reading if there is one, so that no constant changes what a formula means without
/// it. Otherwise that with the fewest names, or two of them if there is a tie, or none.
std::vector<Reading> readings_of(std::string_view word, const Params& params);

/// Whether a function comes before the last name, where it can have no brackets.
bool has_inner_function(const Reading& reading);

/// "k*z"
std::string as_product(const Reading& reading);

/// "z, c, ... and fold"
std::string list_of_names(const Params& params);

}  // namespace esc
