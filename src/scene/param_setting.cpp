#include "scene/param_setting.hpp"

#include <set>

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"
#include "formula/notation.hpp"
#include "formula/parser.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

std::string as_expression(const DecimalComplex& number) {
  if (number.im == "0") return number.re;
  if (number.re == "0") return number.im + "i";
  return number.re + (number.im.starts_with('-') ? "" : "+") + number.im + "i";
}

/// An expression stays as it was typed, so that it rounds as it would in a formula. Other forms of
/// a number, such as RE,IM, become one with the same digits.
std::string plain_value(std::string_view text) {
  std::string typed = plain_formula(text);
  std::string number;
  try {
    const DecimalComplex parts = parse_complex(text);
    number = as_expression(parts);
    // "1 -2" is a pair, as it is for --julia.
    if (parts.im != "0" && typed.find_first_of("iI") == typed.npos) return number;
  } catch (const InputError&) {
    const bool only_digits = typed.find_first_not_of("0123456789. ", 1) == typed.npos &&
                             typed.find_first_of(kLetters) == typed.npos;
    if (only_digits || typed.find_first_of(",;") != typed.npos) throw;
    return typed;
  }
  try {
    check_param_value(typed);
    return typed;
  } catch (const InputError&) {
    return number;
  }
}

}  // namespace

std::string param_name(std::string_view setting) {
  return plain_word(setting.substr(0, setting.find('=')));
}

std::string_view param_value(std::string_view setting) {
  const std::size_t equals = setting.find('=');
  return equals == setting.npos ? std::string_view() : trim(setting.substr(equals + 1));
}

bool removes_param(std::string_view setting) { return plain_word(param_value(setting)) == "none"; }

void read_param(Fractal& fractal, std::string_view setting) {
  if (plain_word(param_value(setting)).empty()) {
    refuse("{} is not NAME=VALUE, as in k=-0.25", excerpt(setting));
  }
  const std::string name = param_name(setting);
  check_param_name(name);
  if (removes_param(setting)) {
    fractal.params.erase(name);
    return;
  }
  try {
    const std::string value = plain_value(param_value(setting));
    check_param_value(value);
    fractal.params[name] = value;
  } catch (const InputError& error) {
    refuse("{}: {}", name, error.what());
  }
}

void warn_if_unused(const Fractal& fractal, const Settings& settings, const Control& control) {
  std::set<std::string> unused;
  for (const auto& [key, value] : settings) {
    if (key == "param" && fractal.params.contains(param_name(value))) {
      unused.insert(param_name(value));
    }
  }
  const auto strike_those_in = [&](const std::string& text) {
    if (unused.empty() || text.empty() || is_built_in(text)) return;
    for (const std::string& name : params_used_by(text, fractal.params)) unused.erase(name);
  };
  for (const std::string& formula : fractal.formulas) strike_those_in(formula);
  strike_those_in(fractal.start);
  for (const std::string& name : unused) {
    control.warn(fmt::format("--param {} has no effect, as no --formula or --start uses it", name));
  }
}

}  // namespace esc
