#include "formula/compiler.hpp"

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "formula/assembler.hpp"
#include "formula/derivative.hpp"
#include "formula/lowering.hpp"

namespace esc {
namespace {

template <class Property>
bool any_expression(const Dynamics& dynamics, Property property) {
  return property(dynamics.start) || std::ranges::any_of(dynamics.steps, property);
}

Variable along(Variable on_real_axis, int axis) {
  return static_cast<Variable>(on_real_axis + axis);
}

class Compiler {
 public:
  Compiler(const Dynamics& dynamics, const CompilerOptions& options)
      : dynamics_(dynamics),
        options_(options),
        // Without a degree, smoothing interpolates between the last two values.
        keeps_previous_(options.keeps_previous || dynamics.degree == 0 ||
                        dynamics.depends_on(kZPrev)),
        axes_(options.tracking.derivative ? derivative_axes(dynamics) : 0),
        reals_(!has_calls(dynamics)) {
    place_variables();
  }

  Program run() {
    std::vector<RoutineGoal> goals(kFullStep);
    goals[kStart] = start();
    goals[kTest].test = test_of(variables_[kZ]);
    for (const Expression& step : dynamics_.steps) {
      const RoutineGoal bare = advance(step, false);
      goals.push_back(complete(bare));
      goals.push_back({bare.stores});
      goals.emplace_back();
    }
    return assemble(reals_, std::move(goals), map_);
  }

 private:
  void place_variables() {
    int next = kFirstState;
    const auto place = [&](Variable variable) {
      map_.variable[variable] = next;
      variables_.at(variable) = {reals_.input(next, variable == kC),
                                 reals_.input(next + 1, variable == kC)};
      next += 2;
    };
    place(kZ);
    place(kC);
    if (keeps_previous_) place(kZPrev);
    for (int axis = 0; axis < axes_; ++axis) {
      place(along(kTangentX, axis));
      if (keeps_previous_) place(along(kPrevTangentX, axis));
    }
    if (options_.tracking.statistic != Statistic::none) place(kStatistic);
    map_.index = next++;
    map_.checkpoint = next;
    map_.spare = next + (keeps_previous_ ? 4 : 2);
    map_.first_invariant = map_.spare + options_.spare_registers;
    variables_[kN] = {reals_.input(kNRegister, false), reals_.constant(0)};
    variables_[kPixel] = {reals_.input(kPixelRegister, true), reals_.constant(0)};
  }

  void assign(RoutineGoal& goal, Variable variable, Parts value) const {
    goal.stores.push_back({map_.variable[variable], value.x.value});
    goal.stores.push_back({map_.variable[variable] + 1, value.y.value});
  }

  Parts constant(double number) { return {reals_.constant(number), reals_.constant(0)}; }

  Value test_of(Parts z) {
    if (options_.knows_counts) return kNone;
    const Real scale = reals_.constant(options_.test_scale);
    const Real size = norm({z.x * scale, z.y * scale});
    return size.apply(Operation::test, reals_.input(kLimitRegister, false)).value;
  }

  RoutineGoal start() {
    RoutineGoal goal = advance(dynamics_.start, true);
    const Statistic statistic = options_.tracking.statistic;
    if (statistic != Statistic::none)
      assign(goal, kStatistic, constant(statistic == Statistic::trap ? 1 : 0));
    return goal;
  }

  RoutineGoal complete(RoutineGoal goal) {
    const Statistic statistic = options_.tracking.statistic;
    if (statistic == Statistic::none) return goal;
    const Real now = variables_[kStatistic].x;
    assign(goal, kStatistic,
           {next_statistic(statistic, now, variables_[kZ], options_.test_scale != 1), now});
    return goal;
  }

  /// For a move of one pixel along an axis.
  [[nodiscard]] std::vector<Value> tangents_along(int axis, Graph& graph, bool is_start) const {
    Value pixel = graph.variable(kPixel);
    if (axis == 1) pixel = graph.apply(Opcode::multiply, graph.constant({0, 1}), pixel);
    const Assignment c{kC, dynamics_.julia ? kNone : pixel};
    if (is_start) return differentiate(graph, {{kZ, pixel}, c});
    return differentiate(graph, {{kZ, graph.variable(along(kTangentX, axis))},
                                 c,
                                 {kZPrev, graph.variable(along(kPrevTangentX, axis))}});
  }

  /// Makes the expression the new z, with its derivatives, and tests it.
  RoutineGoal advance(const Expression& expression, bool is_start) {
    Graph graph = expression.graph;
    std::array<std::vector<Value>, 2> tangents;
    std::vector<Value> results{expression.result};
    for (int axis = 0; axis < axes_; ++axis) {
      tangents.at(axis) = tangents_along(axis, graph, is_start);
      results.push_back(tangents.at(axis)[expression.result]);
    }
    std::erase(results, kNone);
    const std::vector<Value> last_reader = graph.last_readers(results);

    std::array variables = variables_;
    if (is_start) variables[kZPrev] = constant(0);
    Lowering lowering(graph, variables);
    // Each value is followed by its first tangent, which frees its operands' registers soonest.
    for (Value v = 0; v < expression.graph.size(); ++v) {
      for (const Value value : {v, axes_ > 0 ? tangents[0][v] : kNone}) {
        if (value != kNone && last_reader[value] != kNone) lowering(value);
      }
    }
    RoutineGoal goal;
    const auto shift = [&](Variable variable, Variable previous, Value value) {
      if (keeps_previous_) assign(goal, previous, is_start ? constant(0) : variables_.at(variable));
      assign(goal, variable, value == kNone ? constant(0) : lowering(value));
    };
    shift(kZ, kZPrev, expression.result);
    for (int axis = 0; axis < axes_; ++axis) {
      shift(along(kTangentX, axis), along(kPrevTangentX, axis),
            tangents.at(axis)[expression.result]);
    }
    goal.test = test_of(lowering(expression.result));
    return goal;
  }

  const Dynamics& dynamics_;
  const CompilerOptions& options_;
  bool keeps_previous_;
  int axes_;
  RealGraph reals_;
  RegisterMap map_;
  std::array<Parts, kVariables> variables_{};
};

}  // namespace

Program compile(const Dynamics& dynamics, const CompilerOptions& options) {
  Program program = Compiler(dynamics, options).run();
  program.uses_n = dynamics.depends_on(kN);
  if (program.registers > kMaxRegisters) {
    refuse(
        "the formulas hold {} real constants and intermediate values, and the limit is {}; "
        "simplify them",
        program.registers, kMaxRegisters);
  }
  return program;
}

int derivative_axes(const Dynamics& dynamics) {
  const auto needs_both = [](const Expression& step) { return !step.root().is_holomorphic; };
  return any_expression(dynamics, needs_both) ? 2 : 1;
}

bool has_calls(const Dynamics& dynamics) {
  return any_expression(dynamics, [](const Expression& step) {
    for (Value v = 0; v < step.graph.size(); ++v) {
      if (step.graph[v].op >= kFirstCall && step.graph[v].op <= kLastCall) return true;
    }
    return false;
  });
}

}  // namespace esc
