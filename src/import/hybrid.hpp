// A step as deep-zoom programs build them, of folds, whole powers and constant factors, less the c
// that they add last. Importers build one and print it as a formula; exporters take one apart.
//
// The functions keep a term in its simplest form, so that it has one text however it was built:
// "negx negy sqr sqr" is z^4. They never multiply two constants, as that would round them.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace esc {

/// The most characters that a formula may have.
inline constexpr std::size_t kLongestExpression = 4000;

/// Takes absolute values, and then negates.
struct Fold {
  bool abs_x = false, abs_y = false, neg_x = false, neg_y = false;
  bool operator==(const Fold&) const = default;
};

struct HybridBase;

/// factor · fold(base)^power. By default it is z, and at power 0 it is the factor alone.
struct HybridTerm {
  std::shared_ptr<const HybridBase> base{};  ///< null for z
  Fold fold{};                               ///< without neg_x: the sign is in the factor
  std::int64_t power = 1;
  std::complex<double> factor = 1;

  bool operator==(const HybridTerm& other) const;

  /// Its base alone.
  [[nodiscard]] HybridTerm inner() const;
  [[nodiscard]] bool is_z() const { return *this == HybridTerm(); }
  /// Whether the factor is no more than a sign.
  [[nodiscard]] bool is_unscaled() const { return power > 0 && (factor == 1.0 || factor == -1.0); }
};

/// In the order of Kalles Fraktaler's numbers for them.
enum class Combine { add, subtract, multiply, divide, none };

/// Two terms combined, or `a` alone.
struct HybridBase {
  HybridTerm a, b;
  Combine how = Combine::none;
  std::string text;
};

// These throw InputError if the result is too large for a formula.
HybridTerm constant_term(std::complex<double> value);
HybridTerm folded(const HybridTerm& term, Fold fold);
/// `power` is not negative.
HybridTerm raised(const HybridTerm& term, std::int64_t power);
HybridTerm scaled(const HybridTerm& term, std::complex<double> factor);
HybridTerm combined(const HybridTerm& a, Combine how, const HybridTerm& b);

/// What both programs do to a value in one go.
struct FoldedPower {
  Fold fold{};
  std::int64_t power = 2;
  std::complex<double> factor = 1;

  [[nodiscard]] HybridTerm of(const HybridTerm& term = {}) const {
    return scaled(raised(folded(term, fold), power), factor);
  }
};

/// As an expression in z. Constants have every digit of their doubles, since a deep location exists
/// only for the very numbers that its program used.
std::string expression_of(const HybridTerm& term);
std::string exact_decimal(double value);

/// Whether the step from z = 0 leads to c.
bool keeps_zero(const HybridTerm& term);

}  // namespace esc
