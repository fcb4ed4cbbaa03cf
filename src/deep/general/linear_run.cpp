#include "deep/general/linear_run.hpp"

#include <algorithm>
#include <cmath>

namespace esc {
namespace {

/// log2 of the most by which it lengthens a vector. Those of two matrices that only turn and scale
/// add up exactly to that of their product, as their exponents would not.
double most_stretch(const WideMatrix& m) {
  if (m.exponent <= kLogOfZero) return kLogOfZero;
  const auto length = [](double x, double y) { return std::sqrt(x * x + y * y); };
  return m.exponent +
         std::log2(length(m.xx + m.yy, m.xy - m.yx) + length(m.xx - m.yy, m.xy + m.yx)) - 1;
}

double most_stretch(const std::array<WideMatrix, 2>& blocks, int levels) {
  return levels == 1 ? most_stretch(blocks[0])
                     : std::max(most_stretch(blocks[0]), most_stretch(blocks[1]));
}

double most_stretch_of_a(const LinearRun& run) {
  return std::max(most_stretch(run.a[0], run.levels),
                  run.levels == 1 ? kLogOfZero : most_stretch(run.a[1], 2));
}

}  // namespace

LinearRun::LinearRun(const StepDerivatives& step, double limit, bool uses_previous)
    : levels(uses_previous ? 2 : 1),
      a{{{step.by_z, step.by_previous}, {kIdentity, kZeroMatrix}}},
      b{step.by_c, kZeroMatrix},
      w_limit(limit),
      dc_limit(limit) {}

double LinearRun::a_exponent() const {
  return levels == 1
             ? a[0][0].exponent
             : std::max({a[0][0].exponent, a[0][1].exponent, a[1][0].exponent, a[1][1].exponent});
}

double LinearRun::b_exponent() const { return std::max(b[0].exponent, b[1].exponent); }

void LinearRun::bound(double limit) {
  // A limit of nothing must stay one, even where a is 0.
  w_limit = std::min(w_limit, limit < kLogOfZero / 2 ? kLogOfZero : limit - a_exponent() - 1);
  dc_limit = std::min(dc_limit, limit - b_exponent() - 1);
}

LinearRun LinearRun::then(const LinearRun& next, bool finds_noise) const {
  LinearRun both = *this;
  both.levels = std::max(levels, next.levels);
  both.bound(next.w_limit);
  both.dc_limit = std::min(both.dc_limit, next.dc_limit);
  for (int i = 0; i < both.levels; ++i) {
    const auto times = [&](const WideMatrix& first, const WideMatrix& second) {
      return both.levels == 1 ? next.a[0][0] * first
                              : next.a.at(i)[0] * first + next.a.at(i)[1] * second;
    };
    for (int j = 0; j < both.levels; ++j) both.a.at(i).at(j) = times(a[0].at(j), a[1].at(j));
    both.b.at(i) = times(b[0], b[1]) + next.b.at(i);
  }
  if (!finds_noise) return both;
  const double onward = most_stretch_of_a(next);
  const double onward_noise = std::max(next.w_noise, onward);
  both.w_noise = std::max({w_noise + onward, most_stretch_of_a(*this) + onward_noise, kLogOfZero});
  both.dc_noise = std::max({dc_noise + onward, most_stretch(b, levels) + onward_noise,
                            next.dc_noise, next.b_exponent()});
  return both;
}

}  // namespace esc
