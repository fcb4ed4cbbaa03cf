#include "deep/critical_map.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/error.hpp"
#include "formula/expansion.hpp"
#include "formula/rules.hpp"
#include "formula/tape.hpp"

namespace esc {
namespace {

/// |g(z)| = 2^log_factor · |z|^power, for a small z.
struct LowestTerm {
  int power;
  double log_factor;
};

/// Whether it is made of sums, products, folds and reflections of z, with c only ever added.
bool is_folded_polynomial(const Expression& step) {
  const std::vector<Value> last_reader = step.graph.last_readers({&step.result, 1});
  for (Value v = 0; v < step.graph.size(); ++v) {
    const Node& node = step.graph[v];
    if (last_reader[v] == kNone || node.a == kNone) continue;
    const bool is_sum = node.op == Opcode::add || node.op == Opcode::subtract;
    if (rules_of(node.op).deep.wide == nullptr || (node.depends_on(kC) && !is_sum)) return false;
  }
  return step.root().inputs == ((1U << kZ) | (1U << kC));
}

/// Empty unless the step is g(z) + c, where g(0) = 0 and |g| grows alike in all directions.
std::optional<LowestTerm> lowest_term(const Expression& step) {
  if (!is_folded_polynomial(step)) return std::nullopt;
  const auto value_at = [&](WideComplex z, WideComplex c) {
    Tape<WideComplex> tape(step.graph, {{kZ, step.result}}, c, {});
    tape[kZ] = z;
    tape.run();
    return WidePoint{{tape[kZ].x, tape[kZ].exponent}, {tape[kZ].y, tape[kZ].exponent}};
  };
  const WidePoint c{0.5, -0.25};
  if ((value_at({}, WideComplex(c)) - c).log2() > -50) return std::nullopt;

  constexpr int kSmall = -4096;
  const auto log_at = [&](double angle) {
    const WidePoint z{{std::cos(angle), kSmall}, {std::sin(angle), kSmall}};
    return value_at(WideComplex(z), {}).log2();
  };
  const double along_axis = log_at(0);
  const double power = std::round(along_axis / kSmall);
  if (power < 1 || power > step.root().degree) return std::nullopt;
  for (int k = 1; k <= 48; ++k) {
    if (std::abs(log_at(2.4 * k) - along_axis) > 0.01) return std::nullopt;
  }
  return LowestTerm{static_cast<int>(power), along_axis - power * kSmall};
}

/// The n at which z is 0, in orbits that start at 0 or at the pixel.
int count_at_zero(const Dynamics& dynamics) {
  const Node& start = dynamics.start.root();
  if (start.op == Opcode::variable && (start.variable == kZ || start.variable == kC))
    return dynamics.first_count - 1;
  if (start.op != Opcode::constant || start.number != 0.0)
    refuse("minibrots are found from the orbit of 0; leave out --start, or give --start 0");
  return dynamics.first_count;
}

void drop_repeats(std::vector<Expression>& steps) {
  for (std::size_t length = 1; length < steps.size(); ++length) {
    const auto rest = steps.begin() + static_cast<std::ptrdiff_t>(length);
    if (steps.size() % length == 0 && std::equal(rest, steps.end(), steps.begin()))
      steps.resize(length);
  }
}

}  // namespace

CriticalMap critical_map_of(const Dynamics& dynamics) {
  if (dynamics.julia) {
    refuse(
        "a Julia set has no minibrots; leave out --julia to search the set that its constant lies "
        "in");
  }
  if (dynamics.polynomial_step) {
    const Expression& step = *dynamics.polynomial_step;
    return {.steps = {step}, .power = step.power(), .is_holomorphic = step.root().is_holomorphic};
  }

  std::vector<LowestTerm> terms;
  // Steps in turn make a larger set than any one of them may, and so do small factors.
  CriticalMap map{.steps = {}, .escape_exponent = 4};
  for (const Expression& step : dynamics.steps) {
    map.steps.push_back(expanded(step));
    const auto term = lowest_term(map.steps.back());
    if (!term) {
      refuse(
          "minibrots can be found only where each step adds c to whole powers and folds of z, and "
          "{} does not; try a formula such as mandelbrot, celtic or fold(z)^3+c",
          dynamics.steps.size() == 1 ? "this formula"
                                     : fmt::format("formula {}", terms.size() + 1));
    }
    terms.push_back(*term);
    map.escape_exponent += std::max(0L, std::lround(-term->log_factor));
    map.is_holomorphic = map.is_holomorphic && step.root().is_holomorphic;
  }

  if (std::ranges::max(terms, {}, &LowestTerm::power).power == 1) {
    refuse(
        "minibrots can be found only where 0 is a critical point, and a term of power 1 in z "
        "prevents that; try powers of 2 or more, as in z^2+z^3+c");
  }
  const int first = dynamics.phase_at(count_at_zero(dynamics));
  map.power = terms[first].power;
  map.log_factor = terms[first].log_factor;
  if (map.power == 1) {
    refuse(
        "these orbits leave 0 by formula {}, whose power of 1 makes no minibrots; put a formula of "
        "power 2 or more first, and give --start 0",
        first + 1);
  }
  std::ranges::rotate(map.steps, map.steps.begin() + first);
  drop_repeats(map.steps);
  return map;
}

}  // namespace esc
