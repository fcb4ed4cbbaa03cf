// What each operation of a formula means. The table is in rules.cpp.
#pragma once

#include <complex>
#include <span>
#include <string_view>

#include "formula/derivative.hpp"
#include "formula/graph.hpp"

namespace esc {

class BigComplex;
struct WideComplex;

/// When an operation's result is sure to be real.
enum class Range { complex, real_on_reals, real };

/// a = op(a, b) in the numbers of deep zooms; `wide` is there for sums, products and folds, and
/// `big` for all but the functions that have an expansion.
struct DeepRule {
  void (*wide)(WideComplex& a, const WideComplex& b) = nullptr;
  void (*big)(BigComplex& a, const BigComplex& b) = nullptr;
};

/// An operation with one operand ignores `b`.
struct Rules {
  Opcode op;
  std::string_view name{};  ///< of a function that users can type
  bool is_holomorphic = true;
  Range range = Range::real_on_reals;
  std::complex<double> (*evaluate)(std::complex<double> a, std::complex<double> b);
  /// The result's Node::degree, where both operands have one.
  double (*degree)(const Node& a, const Node& b);
  /// The tangent of the result `f`, by the chain rule.
  Term (*tangent)(Term f, Dual a, Dual b);
  DeepRule deep{};

  // For deep views; differences.hpp explains the last two. A linear operation has none of the
  // three.
  /// The same value in other operations, which then need no further rules. It may return kNone.
  Term (*expansion)(Term a, Term b) = nullptr;
  /// Without it, the difference is the tangent plus the bend.
  Term (*difference)(Term f, Dual a, Dual b) = nullptr;
  Term (*bend)(Dual f, Dual a, Dual b) = nullptr;
};

/// Of every operation that a graph may hold.
std::span<const Rules> all_rules();
const Rules& rules_of(Opcode op);

/// Whether a power with this exponent is a product. Then i^2 is exactly -1.
bool is_whole_power(std::complex<double> exponent);

}  // namespace esc
