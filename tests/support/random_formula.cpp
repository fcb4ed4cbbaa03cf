#include "support/random_formula.hpp"

#include <fmt/format.h>

#include <array>
#include <vector>

namespace esc::test {

std::string random_formula(std::mt19937& random, int terms) {
  const auto pick = [&](const auto& list) { return std::string(list.at(random() % list.size())); };
  constexpr std::array kLeads{
      "z^2", "z^3", "fold(z)^2", "conj(z)^2", "abs(re(z^2))+i*im(z^2)", "-i*z*z", "z^4/(3+z^2)"};
  constexpr std::array kForms{"{0}+{1}",     "{0}-{1}",   "{0}*{1}",     "{0}*{1}",
                              "{0}/({1}+3)", "{0}^2",     "-{0}",        "i*{0}",
                              "conj({0})",   "fold({0})", "re({0})*{1}", "im({0})",
                              "abs({0})",    "0.3*{0}",   "tanh({0})",   "atan({0})"};
  // Terms are used again and again, which tries the choice of what stays in registers.
  std::vector<std::string> values{"z",
                                  "c",
                                  "z",
                                  "(0.2-0.4i)",
                                  random() % 4 == 0 ? "zprev" : "c",
                                  random() % 8 == 0 ? "(1/(n+1))" : "z"};
  std::string sum = pick(kLeads) + "+c";
  for (int k = 0; k < terms; ++k) {
    const std::string form = pick(kForms);
    const std::string a = pick(values);
    const std::string b = pick(values);
    const std::string term = "(" + fmt::format(fmt::runtime(form), a, b) + ")";
    if (term.size() < 60) values.push_back(term);
    sum += fmt::format("+{}/{}", term, 4 * terms);
  }
  return sum;
}

}  // namespace esc::test
