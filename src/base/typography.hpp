// Text copied from a web page, a paper or a word processor looks like ASCII, but often is not.
// Everything that reads users' text passes it through here first.
#pragma once

#include <string>
#include <string_view>

namespace esc {

void append_utf8(std::string& text, char32_t code);

/// Gives every Unicode space, dash, minus sign, and full-width or mathematical letter or digit its
/// ASCII form, and removes invisible marks and the thin spaces that group a fraction's digits.
/// Other characters stay, and a second pass changes nothing.
std::string plain_text(std::string_view text);

/// As plain_text, trimmed, and with mathematics as it is typed: "2×10⁻³" becomes "2*10^-3", "z**2"
/// becomes "z^2", and "zₙ" becomes "z_{n}".
std::string plain_math(std::string_view text);

/// Plain, trimmed and in lower case, for comparing with a name.
std::string plain_word(std::string_view text);

/// "U+00B0" for the first character that is not ASCII, which may be invisible; or nothing.
std::string first_non_ascii(std::string_view text);

}  // namespace esc
