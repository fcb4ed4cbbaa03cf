// From a formula as books and other programs print it to the ASCII that the parser reads.
#pragma once

#include <string>
#include <string_view>

namespace esc {

/// "zₙ₊₁ = zₙ² − c" becomes "z^2 - c". What it does not understand stays, for the parser to point
/// at. Throws InputError only for an index that is ambiguous.
std::string plain_formula(std::string_view text);

}  // namespace esc
