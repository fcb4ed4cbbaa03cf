#include "formula/deep_formula.hpp"

#include <algorithm>
#include <utility>

#include "formula/differences.hpp"
#include "formula/expansion.hpp"
#include "formula/rules.hpp"

namespace esc {
namespace {

constexpr unsigned kReferenceInputs = (1U << kZ) | (1U << kC) | (1U << kZPrev) | (1U << kN);
constexpr std::array kInputs{kZ, kC, kZPrev};
constexpr std::array kTangents{kTangentX, kTangentY, kError};
constexpr std::array kPrevTangents{kPrevTangentX, kPrevTangentY, kPrevError};

using Inputs = std::array<Value, 3>;

class Derivation {
 public:
  Derivation(const Expression& formula, bool julia, bool is_checked)
      : step_{expanded(formula)}, graph_(step_.expression.graph), julia_(julia) {
    const Value result = step_.expression.result;
    const std::vector<Value> own = graph_.needed_by({&result, 1});
    std::ranges::copy_if(own, std::back_inserter(step_.nodes), [](Value v) { return v != kNone; });
    step_.is_holomorphic = formula.root().is_holomorphic;
    derive_jacobian(own);
    derive_differences(is_checked);
    derive_plain(own);
    if (is_checked) {
      derive_careful();
      step_.direct.dz = formula.result;
      step_.direct.tangents = tangents_at(graph_.needed_by({&formula.result, 1}), formula.result);
    }
    step_.slots = {graph_.variable(kZ)};
    step_.plain_numbers = add_slots(step_.plain);
    step_.all_numbers = add_slots(step_.careful);
  }

  DeepStep step() && { return std::move(step_); }

 private:
  Term term(Value v) { return {&graph_, v}; }

  Value tangent_at(std::span<const Value> values, Value result, Inputs inputs) {
    return differentiate_at(graph_, values,
                            {{kZ, inputs[0]}, {kC, inputs[1]}, {kZPrev, inputs[2]}})[result];
  }

  /// The tangents of z, c and zprev for a move of a pixel along an axis, or for the error.
  Inputs tangent_inputs(int which) {
    const Term pixel = term(graph_.variable(kPixel));
    const Value c = julia_ || kTangents.at(which) == kError
                        ? kNone
                        : (which == 0 ? pixel : pixel * pixel.constant({0, 1})).value;
    return {graph_.variable(kTangents.at(which)), c, graph_.variable(kPrevTangents.at(which))};
  }

  Inputs difference_inputs() {
    return {graph_.variable(kDz), julia_ ? kNone : graph_.variable(kDc), graph_.variable(kDzPrev)};
  }

  std::array<Value, 3> tangents_at(std::span<const Value> values, Value result) {
    std::array<Value, 3> tangents{};
    for (int which = 0; which < 3; ++which)
      tangents.at(which) = tangent_at(values, result, tangent_inputs(which));
    return tangents;
  }

  void derive_jacobian(std::span<const Value> own) {
    for (int input = 0; input < 3; ++input) {
      for (int axis = 0; axis < 2; ++axis) {
        Inputs inputs{kNone, kNone, kNone};
        const bool is_needed =
            (axis == 0 || !step_.is_holomorphic) && (!julia_ || kInputs.at(input) != kC);
        if (is_needed) inputs.at(input) = axis == 0 ? graph_.constant(1) : graph_.constant({0, 1});
        step_.jacobian.at(input).at(axis) = tangent_at(own, step_.expression.result, inputs);
      }
    }
  }

  Dual dual(Value v, const std::vector<Value>& tangents) {
    return {term(v), term(v == kNone ? kNone : tangents[v])};
  }

  void derive_differences(bool of_jacobian_too) {
    std::vector<Value> results{step_.expression.result};
    for (const auto& columns : step_.jacobian) {
      for (const Value column : columns) {
        if (of_jacobian_too && column != kNone) results.push_back(column);
      }
    }
    const std::vector<Value> needed = graph_.needed_by(results);
    const Inputs inputs = difference_inputs();
    differences_.assign(needed.size(), kNone);
    for (const Value v : needed) {
      if (v == kNone) continue;
      const Node node = graph_[v];  // a copy, as the graph grows
      for (int input = 0; input < 3; ++input) {
        if (node.op == Opcode::variable && node.variable == kInputs.at(input))
          differences_[v] = inputs.at(input);
      }
      const Dual a = dual(node.a, differences_);
      const Dual b = dual(node.b, differences_);
      if (a.tangent.value == kNone && b.tangent.value == kNone) continue;
      if (node.exponent > 2 && node.exponent <= kLargestBinomialPower) {
        differences_[v] = binomial_difference(dual(node.base, differences_), node.exponent).value;
        continue;
      }
      const Rules& rules = rules_of(node.op);
      differences_[v] = rules.difference != nullptr
                            ? rules.difference(term(v), a, b).value
                            : (rules.tangent(term(v), a, b) + bend_of(v)).value;
    }
  }

  Term bend_of(Value v) {
    const Node node = graph_[v];
    const auto bend = rules_of(node.op).bend;
    return bend == nullptr ? term(kNone)
                           : bend(dual(v, differences_), dual(node.a, differences_),
                                  dual(node.b, differences_));
  }

  void derive_plain(std::vector<Value> values) {
    for (Value& v : values) v = v == kNone ? kNone : dual(v, differences_).moved().value;
    step_.plain.dz = differences_[step_.expression.result];
    step_.plain.tangents = tangents_at(values, step_.expression.result);
  }

  /// The Jacobian at the reference, or at the point, times `inputs`.
  Term linear_term(const Inputs& inputs, bool at_point) {
    Term sum = term(kNone);
    for (int input = 0; input < 3; ++input) {
      const auto column = [&](int axis) {
        const Dual entry = dual(step_.jacobian.at(input).at(axis), differences_);
        return at_point ? entry.moved() : entry.value;
      };
      const Term given = term(inputs.at(input));
      sum = sum + (step_.is_holomorphic
                       ? column(0) * given
                       : column(0) * given.apply(Opcode::re) + column(1) * given.apply(Opcode::im));
    }
    return sum;
  }

  void derive_careful() {
    std::vector<Value> remainders(differences_.size(), kNone);
    for (const Value v : step_.nodes) {
      const Node node = graph_[v];
      if (node.a == kNone || differences_[v] == kNone) continue;
      const Term carried =
          rules_of(node.op).tangent(term(v), dual(node.a, remainders), dual(node.b, remainders));
      remainders[v] = (carried + bend_of(v)).value;
    }
    StepForm& form = step_.careful;
    form.dz =
        (linear_term(difference_inputs(), false) + term(remainders[step_.expression.result])).value;
    for (int which = 0; which < 3; ++which)
      form.tangents.at(which) = linear_term(tangent_inputs(which), true).value;
  }

  /// Whether it is as accurate as its operands are, and so cheap that storing it would not pay.
  [[nodiscard]] bool is_recomputed(const Node& node) const {
    using enum Opcode;
    if (node.op == multiply) {
      constexpr std::complex<double> kI(0, 1);
      return graph_[node.a].number == kI || graph_[node.b].number == kI;
    }
    return std::ranges::count(std::array{negate, conj, fold, fold_like, re, im}, node.op) != 0;
  }

  /// Returns how many numbers the slots then take.
  int add_slots(const StepForm& form) {
    std::vector<bool> is_needed(graph_.size());
    const auto need = [&](Value v) {
      if (v != kNone) is_needed[v] = true;
    };
    need(form.dz);
    std::ranges::for_each(form.tangents, need);
    for (Value v = graph_.size() - 1; v >= 0; --v) {
      const Node& node = graph_[v];
      if (!is_needed[v] || node.op == Opcode::constant) continue;
      if ((node.inputs & ~kReferenceInputs) != 0 || is_recomputed(node)) {
        need(node.a);
        need(node.b);
      } else if (std::ranges::count(step_.slots, v) == 0) {
        step_.slots.push_back(v);
      }
    }
    int numbers = 0;
    for (const Value slot : step_.slots) numbers += graph_[slot].is_real ? 1 : 2;
    return numbers;
  }

  DeepStep step_;
  Graph& graph_;
  bool julia_;
  std::vector<Value> differences_;
};

bool needs_checking(const Dynamics& dynamics) {
  const Node& start = dynamics.start.root();
  const bool is_julia_set = dynamics.julia && start.op == Opcode::variable && start.variable == kZ;
  return !dynamics.is_hybrid || dynamics.degree == 0 || !(is_julia_set || dynamics.count_at_zero());
}

}  // namespace

DeepFormula::DeepFormula(Dynamics its_dynamics, bool may_overflow)
    : dynamics(std::move(its_dynamics)),
      is_checked(may_overflow || needs_checking(dynamics)),
      uses_previous(dynamics.depends_on(kZPrev)),
      keeps_previous(uses_previous || may_overflow || dynamics.degree == 0),
      power(std::clamp(dynamics.highest_degree, 2.0, double{kLargestWholePower})) {
  for (int k = 0; k <= phases(); ++k) {
    const Expression& formula = k < phases() ? dynamics.steps[k] : dynamics.start;
    steps.push_back(Derivation(formula, dynamics.julia, is_checked).step());
    row_numbers = std::max(row_numbers, steps.back().plain_numbers);
    all_numbers = std::max(all_numbers, steps.back().all_numbers);
  }
}

}  // namespace esc
