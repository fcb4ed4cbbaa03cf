#include "import/hybrid.hpp"

#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "formula/parser.hpp"

namespace esc {
namespace {

/// How tightly an expression holds together.
enum class Binding { sum, product, power, atom };

struct Phrase {
  std::string text;
  Binding binding;

  [[nodiscard]] std::string at_least(Binding needed) const {
    return binding < needed ? "(" + text + ")" : text;
  }
};

Phrase phrase_of(std::complex<double> value) {
  const std::string re = exact_decimal(value.real());
  if (value.imag() == 0) return {re, value.real() < 0 ? Binding::product : Binding::atom};
  const double size = std::abs(value.imag());
  const std::string im = size == 1 ? "i" : exact_decimal(size) + "*i";
  if (value.real() == 0) return {(value.imag() < 0 ? "-" : "") + im, Binding::product};
  return {re + (value.imag() < 0 ? "-" : "+") + im, Binding::sum};
}

Phrase phrase_of(const HybridTerm& term);

Phrase phrase_of(const HybridBase* base) {
  if (base == nullptr) return {"z", Binding::atom};
  // A term that stands alone is always inside a function or brackets, so its binding is of no use.
  const bool is_product = base->how == Combine::multiply || base->how == Combine::divide;
  return {base->text, is_product ? Binding::product : Binding::sum};
}

Phrase phrase_of(const Phrase& value, Fold fold) {
  if (fold.abs_x != fold.abs_y) {
    const auto part = [&](const char* name, bool absolute) {
      return fmt::format(fmt::runtime(absolute ? "abs({}({}))" : "{}({})"), name, value.text);
    };
    return {part("re", fold.abs_x) + (fold.neg_y ? "-i*" : "+i*") + part("im", fold.abs_y),
            Binding::sum};
  }
  Phrase result = value;
  if (fold.abs_x) result = {"fold(" + result.text + ")", Binding::atom};
  if (fold.neg_y) result = {"conj(" + result.text + ")", Binding::atom};
  return result;
}

Phrase phrase_of(const HybridTerm& term) {
  if (term.power == 0) return phrase_of(term.factor);
  Phrase result = phrase_of(phrase_of(term.base.get()), term.fold);
  // The sign of an odd power goes inside it, where it leaves the roundings as in release 1.0.
  if (term.factor == -1.0 && term.power > 1 && term.power % 2 == 1) {
    return {fmt::format("(-{})^{}", result.at_least(Binding::power), term.power), Binding::power};
  }
  if (term.power > 1) {
    result = {fmt::format("{}^{}", result.at_least(Binding::atom), term.power), Binding::power};
  }
  if (term.factor == 1.0) return result;
  const std::string factor =
      term.factor == -1.0 ? "-" : phrase_of(term.factor).at_least(Binding::product) + "*";
  return {factor + result.at_least(Binding::power), Binding::product};
}

std::string text_of(const HybridTerm& a, Combine how, const HybridTerm& b) {
  if (how == Combine::none) return expression_of(a);
  if (how == Combine::multiply || how == Combine::divide) {
    return phrase_of(a).at_least(Binding::product) + (how == Combine::multiply ? "*" : "/") +
           phrase_of(b).at_least(Binding::power);
  }
  const Phrase second = phrase_of(b);
  return expression_of(a) + (how == Combine::add ? "+" : "-") +
         second.at_least(second.text.starts_with('-') ? Binding::power : Binding::product);
}

HybridTerm as_base(const HybridTerm& a, Combine how = Combine::none, const HybridTerm& b = {}) {
  HybridBase base{a, b, how, text_of(a, how, b)};
  // Folding one part of a value writes it twice, so a short program can have a text of any length.
  if (base.text.size() > kLongestExpression) {
    refuse("one step would take more than a formula's {} characters; use fewer folds or factors",
           kLongestExpression);
  }
  return {std::make_shared<const HybridBase>(std::move(base))};
}

/// Where a fold has been undone, a base may be all that is left.
HybridTerm simplified(const HybridTerm& term) {
  if (term.power > kLargestWholePower) {
    refuse("the power is over the limit of {}", kLargestWholePower);
  }
  if (term.fold != Fold() || !term.base || term.base->how != Combine::none) return term;
  const HybridTerm& inner = term.base->a;
  if (inner.is_unscaled()) return scaled(raised(inner, term.power), term.factor);
  return term.power == 1 && term.is_unscaled() ? scaled(inner, term.factor) : term;
}

/// Signs are moved outwards, so that a base is the same for a term and for its opposite.
double sign_of(const HybridTerm& term) {
  return (term.factor.real() != 0 ? term.factor.real() : term.factor.imag()) < 0 ? -1 : 1;
}

HybridTerm unsigned_part(HybridTerm term) {
  term.factor *= sign_of(term);
  return term;
}

/// Less its sign, and with no factor outside the power.
HybridTerm as_power(const HybridTerm& term) {
  return term.is_unscaled() ? unsigned_part(term) : as_base(unsigned_part(term));
}

HybridTerm product(const HybridTerm& a, const HybridTerm& b) {
  if (a.power == 0) return scaled(b, a.factor);
  if (b.power == 0) return scaled(a, b.factor);
  HybridTerm result = as_power(a);
  if (const HybridTerm other = as_power(b);
      result.fold == other.fold && result.inner() == other.inner()) {
    result.power += other.power;
  } else {
    result = as_base(unsigned_part(a), Combine::multiply, unsigned_part(b));
  }
  return scaled(simplified(result), sign_of(a) * sign_of(b));
}

}  // namespace

bool HybridTerm::operator==(const HybridTerm& other) const {
  const bool same_base = base && other.base ? base->text == other.base->text : base == other.base;
  return same_base && fold == other.fold && power == other.power && factor == other.factor;
}

HybridTerm HybridTerm::inner() const {
  return base && base->how == Combine::none ? base->a : HybridTerm{base};
}

HybridTerm constant_term(std::complex<double> value) { return {.power = 0, .factor = value}; }

HybridTerm folded(const HybridTerm& term, Fold fold) {
  const bool mirrors_only = !fold.abs_x && !fold.abs_y;
  if (mirrors_only && fold.neg_x == fold.neg_y) return scaled(term, fold.neg_x ? -1 : 1);
  // A mirror passes through a power, and an absolute value does not.
  const bool merges = term.is_unscaled() && (term.power == 1 || mirrors_only);
  HybridTerm result = merges ? unsigned_part(term) : as_base(unsigned_part(term));
  const bool negative = sign_of(term) < 0;
  const bool neg_x = fold.neg_x != (negative && !fold.abs_x);
  const bool neg_y = fold.neg_y != (negative != result.fold.neg_y && !fold.abs_y);
  result.fold = {result.fold.abs_x || fold.abs_x, result.fold.abs_y || fold.abs_y, false,
                 neg_x != neg_y};
  result.factor = neg_x ? -1 : 1;
  return simplified(result);
}

HybridTerm raised(const HybridTerm& term, std::int64_t power) {
  if (power <= 1) return power == 0 ? constant_term(1) : term;
  HybridTerm result = as_power(term);
  result.power *= power;
  if (power % 2 == 1) result.factor = sign_of(term);
  return simplified(result);
}

HybridTerm scaled(const HybridTerm& term, std::complex<double> factor) {
  if (factor == 0.0) return constant_term(0);
  const auto is_sign = [](std::complex<double> value) { return value == 1.0 || value == -1.0; };
  const bool merges = is_sign(factor) || is_sign(term.factor);
  HybridTerm result = merges ? unsigned_part(term) : as_base(unsigned_part(term));
  result.factor *= factor * sign_of(term);
  return result;
}

HybridTerm combined(const HybridTerm& a, Combine how, const HybridTerm& b) {
  if (how == Combine::multiply) return product(a, b);
  if (how != Combine::divide && b == constant_term(0)) return a;
  if (how != Combine::divide && a == constant_term(0))
    return scaled(b, how == Combine::add ? 1 : -1);
  return as_base(a, how, b);
}

std::string expression_of(const HybridTerm& term) { return phrase_of(term).text; }

std::string exact_decimal(double value) {
  // No double has more significant digits.
  return value == 0 ? "0" : fmt::format("{:.767g}", value);
}

bool keeps_zero(const HybridTerm& term) {
  return parse_expression(replace_all(expression_of(term), "z", "0")).root().number == 0.0;
}

}  // namespace esc
