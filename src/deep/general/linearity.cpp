// The difference of each node is bounded by slope·d + curvature·d², and the bounds pass through the
// graph by the chain rule with every term taken as positive. For z², at Z, they are 2|Z| and 1.
#include "deep/general/linearity.hpp"

#include <algorithm>

#include "formula/differences.hpp"

namespace esc {
namespace {

FloatExp unlimited() { return {1, 1 << 30}; }

FloatExp modulus(WidePoint z) {
  const std::int64_t e = z.exponent();
  const double x = z.x.in_units(e);
  const double y = z.y.in_units(e);
  return {std::sqrt(x * x + y * y), e};
}

/// Very large, where `b` is 0.
FloatExp over(FloatExp a, FloatExp b) { return b.mantissa == 0 ? a * unlimited() : a / b; }

}  // namespace

/// For an operation with these partial derivatives, and `bend` as the bound of its own bend.
LinearityBounds::Terms LinearityBounds::chain(FloatExp size, const Terms& a, FloatExp by_a,
                                              const Terms& b, FloatExp by_b, FloatExp bend) {
  return {size, by_a * a.slope_by_z + by_b * b.slope_by_z, by_a * a.slope + by_b * b.slope,
          by_a * a.curvature + by_b * b.curvature + bend};
}

void LinearityBounds::limit(FloatExp& radius, const Terms& operand, FloatExp largest_difference) {
  const FloatExp half = largest_difference * 0.5;
  if (operand.slope.mantissa != 0) radius = std::min(radius, half / operand.slope);
  if (operand.curvature.mantissa != 0) radius = std::min(radius, sqrt(half / operand.curvature));
}

LinearityBounds::Terms LinearityBounds::of_operation(const Graph& graph, Value v,
                                                     const std::vector<WidePoint>& values,
                                                     Linearity& result) const {
  const Node& node = graph[v];
  const Terms none{};
  const Terms& a = terms_[node.a];
  const Terms& b = node.b == kNone ? none : terms_[node.b];
  const FloatExp f = modulus(values[v]);
  const WidePoint first = values[node.a];
  const auto stay_off_cut = [&] {
    limit(result.smooth, a, (first.x.mantissa > 0 ? a.size : abs(first.y)) * 0.25);
  };
  // Beside a pole the reference is far larger than a point's value, which is then lost in the sum.
  const auto stay_near_pole = [&](const Terms& divisor) {
    limit(result.reach, divisor, divisor.size * 256);
  };
  switch (node.op) {
    case Opcode::square: return chain(f, a, a.size * 2, b, 0, a.slope * a.slope);
    case Opcode::multiply: return chain(f, a, b.size, b, a.size, a.slope * b.slope);
    case Opcode::divide: {
      const FloatExp inverse = over(1, b.size);
      stay_near_pole(b);
      return chain(f, a, inverse, b, f * inverse,
                   (a.slope + f * b.slope) * b.slope * inverse * inverse);
    }
    case Opcode::fold:
      limit(result.smooth, a,
            (graph[node.a].is_real ? abs(first.x) : std::min(abs(first.x), abs(first.y))) * 0.25);
      return chain(f, a, 1, b, 0, 0);
    case Opcode::abs: return chain(f, a, 1, b, 0, over(a.slope * a.slope, a.size));
    case Opcode::log: {
      const FloatExp relative = over(a.slope, a.size);
      stay_off_cut();
      return chain(f, a, over(1, a.size), b, 0, relative * relative);
    }
    case Opcode::power: {
      const FloatExp relative = over(a.slope, a.size);
      const FloatExp log = std::abs(a.size.log2()) + 4;
      const FloatExp in_exponent = b.size * relative + log * b.slope;
      stay_off_cut();
      if (values[node.b].x.mantissa <= 0) stay_near_pole(a);
      limit(result.reach, b, over(4, log));
      return chain(f, a, over(f * b.size, a.size), b, f * log,
                   f * (in_exponent * in_exponent + (b.size * relative + b.slope) * relative));
    }
    default: break;
  }
  if (node.op < kFirstCall) {
    return {f, a.slope_by_z + b.slope_by_z, a.slope + b.slope, a.curvature + b.curvature};
  }
  // The second derivative of exp, sin, cos, sinh and cosh is the function itself, but for its sign.
  if (node.op == Opcode::exp) {
    // Beyond this, a point's value may be lost beside the reference's.
    limit(result.reach, a, 4);
    return chain(f, a, f, b, 0, f * a.slope * a.slope);
  }
  limit(result.reach, a, kLargestSeriesArgument);
  return chain(f, a, std::max(f, FloatExp(1)), b, 0, f * a.slope * a.slope);
}

Linearity LinearityBounds::operator()(const DeepStep& step, const std::vector<WidePoint>& values) {
  const Graph& graph = step.expression.graph;
  terms_.resize(std::max<std::size_t>(terms_.size(), step.nodes.back() + 1));
  Linearity result{{}, {}, unlimited(), unlimited()};
  for (const Value v : step.nodes) {
    const Node& node = graph[v];
    if (node.a != kNone) {
      terms_[v] = of_operation(graph, v, values, result);
      continue;
    }
    const bool is_z = node.depends_on(kZ) || node.depends_on(kZPrev);
    const bool is_moving_c = node.depends_on(kC) && step.jacobian[kC] != std::array{kNone, kNone};
    terms_[v] = {modulus(values[v]), is_z ? 1 : 0, is_z || is_moving_c ? 1 : 0, {}};
  }
  result.slope = terms_[step.expression.result].slope_by_z;
  result.curvature = terms_[step.expression.result].curvature;
  return result;
}

}  // namespace esc
