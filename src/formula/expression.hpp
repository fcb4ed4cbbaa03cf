// A complex expression as a tree, whose nodes may be shared.
#pragma once

#include <complex>
#include <memory>

namespace esc {

enum class Operator {
  // Leaves
  constant,
  z,
  c,
  zprev,
  n,
  // One operand
  negate,
  exp,
  log,
  sqrt,
  sin,
  cos,
  tan,
  sinh,
  cosh,
  tanh,
  conj,
  re,
  im,
  abs,
  fold,
  // Two operands
  add,
  subtract,
  multiply,
  divide,
  power,
};

struct Term;
using Expression = std::shared_ptr<const Term>;

struct Term {
  Operator op = Operator::constant;
  Expression left, right;
  std::complex<double> value;  ///< of a constant
};

Expression constant(std::complex<double> value);
/// Folds operations on constants.
Expression make_term(Operator op, Expression left = nullptr, Expression right = nullptr);

}  // namespace esc
