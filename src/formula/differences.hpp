// How far an operation's result moves when its operands move, written so that nothing cancels.
//
// In a deep view each node has a value A on the reference orbit, and a point's is A + d. As d lies
// far below the rounding of A, the node's *difference* f(A + d) - f(A) must be rearranged until
// every term has d as a factor. Its *bend* is what is left of that without the linear term
// f'(A)·d, and has d² as a factor:
//
//                difference          bend
//     square     d·(2A + d)          d²
//     exp        F·d + bend          F·(d²/2 + d³/6 + ...), where F = f(A)
//     fold       ±d, or ∓(2A + d)    0, or ∓2(A + d) once A + d has crossed the axis
//
// The short rules are in the rows of rules.cpp, and the longer ones here. In each Dual, `value` is
// the reference's and `tangent` is the difference.
#pragma once

#include "formula/derivative.hpp"

namespace esc {

/// The series of exp, sin, cos, sinh and cosh hold for a difference up to this modulus.
constexpr double kLargestSeriesArgument = 0.5;

/// At higher powers the binomial coefficients would cancel, and the chain of products is quicker.
constexpr int kLargestBinomialPower = 4;

/// Of a whole power, in fewer products than its squares and multiplications would take.
Term binomial_difference(Dual base, int power);
Term exp_difference(Term f, Dual a);
Term exp_bend(Dual f, Dual a);
/// Of a function with that value and slope, whose second derivative is `sign` times itself.
Term wave_bend(Term value, Term slope, Term d, double sign);

Term log_difference(Term f, Dual a);
Term log_bend(Dual f, Dual a);
Term power_difference(Term f, Dual a, Dual b);
Term power_bend(Dual f, Dual a, Dual b, Term linear_term);
Term modulus_difference(Term f, Dual a);
Term modulus_bend(Dual f, Dual a);
Term fold_difference(Term f, Dual a);
Term fold_bend(Term f, Dual a);

}  // namespace esc
