#include "formula/deep_compiler.hpp"

#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "base/error.hpp"
#include "formula/assembler.hpp"
#include "formula/compiler.hpp"
#include "formula/lowering.hpp"

namespace esc {
namespace {

Real greater(Real a, Real b) { return a.apply(Operation::max, b); }
Real magnitude(Parts a) { return greater(abs(a.x), abs(a.y)); }
Parts operator+(Parts a, Parts b) { return {a.x + b.x, a.y + b.y}; }

DeepLayout layout_for(const DeepFormula& formula, bool derivative) {
  DeepLayout layout;
  layout.is_checked = formula.is_checked;
  layout.uses_previous = formula.uses_previous;
  // The error is judged against a tangent.
  layout.tangents = derivative ? derivative_axes(formula.dynamics) : (formula.is_checked ? 1 : 0);
  layout.vectors = 1 + layout.tangents + (formula.is_checked ? 1 : 0);
  layout.levels = formula.keeps_previous ? 2 : 1;
  layout.dc_register = kFirstState + 2 * layout.vectors * layout.levels;
  layout.alarm_register = layout.dc_register + 2 + kAllScalars;
  layout.glitch_ratio = std::exp2(-40 / (formula.is_checked ? 2 * formula.power : formula.power));
  return layout;
}

class DeepCompiler {
 public:
  DeepCompiler(const DeepFormula& formula, bool derivative)
      : formula_(formula), layout_(layout_for(formula, derivative)) {
    map_.first_invariant = map_.first_constant = layout_.alarm_register + 1;
  }

  DeepProgram run() {
    std::vector<RoutineGoal> goals(kDeepRoutines * formula_.steps.size());
    for (int phase = 0; phase <= formula_.phases(); ++phase) {
      const DeepStep& step = formula_.steps[phase];
      const bool is_start = phase == formula_.phases();
      const std::span own = std::span(goals).subspan(std::size_t{kDeepRoutines} * phase);
      own[kPlainStep] = tested_step(step, kPlainStep, is_start);
      if (formula_.is_checked) own[kCarefulStep] = tested_step(step, kCarefulStep, is_start);
      if (is_start) continue;
      if (formula_.is_checked) {
        own[kDirectStep] = tested_step(step, kDirectStep, false);
      } else {
        own[kUntestedStep] = untested_steps(phase, 1);
        own[kUntestedRun] = untested_steps(phase, kRunSteps);
      }
    }
    const int slots =
        formula_.is_checked ? formula_.all_numbers : kRunSteps * (formula_.row_numbers + 1);
    Program program = assemble_each(reals_, std::move(goals), map_, kFirstSlot + slots);
    program.uses_n = formula_.dynamics.depends_on(kN);
    return {std::move(program), layout_};
  }

 private:
  Real in_register(int r) { return reals_.input(r, false); }
  Parts pair_at(int r) { return {in_register(r), in_register(r + 1)}; }
  Parts zero() { return {reals_.constant(0), reals_.constant(0)}; }
  [[nodiscard]] int input(int which) const { return map_.first_constant + which; }
  [[nodiscard]] int home_of(int vector, int level) const {
    return kFirstState + 2 * (vector * layout_.levels + level);
  }

  std::array<Parts, kVariables> variables() {
    std::array<Parts, kVariables> all{};
    all.fill(zero());
    const auto place = [&](int vector, Variable now, Variable before) {
      all.at(now) = pair_at(home_of(vector, 0));
      if (layout_.uses_previous) all.at(before) = pair_at(home_of(vector, 1));
    };
    place(0, kDz, kDzPrev);
    if (layout_.tangents > 0) place(1, kTangentX, kPrevTangentX);
    if (layout_.tangents > 1) place(2, kTangentY, kPrevTangentY);
    if (layout_.is_checked) place(layout_.vectors - 1, kError, kPrevError);
    all[kDc] = pair_at(layout_.dc_register);
    all[kPixel].x = in_register(kPixelRegister);
    // These serve the direct form, in which a point holds z itself. In the others they are slots.
    all[kZ] = all[kDz];
    all[kZPrev] = all[kDzPrev];
    all[kC] = pair_at(input(kCenterC)) + all[kDc];
    all[kN].x = in_register(layout_.dc_register + 2 + kBaseCount) + in_register(kNRegister);
    return all;
  }

  void bind_slots(Lowering& lowering, const DeepStep& step, int numbers, int first = kFirstSlot) {
    int at = 0;
    for (const Value slot : step.slots) {
      if (at == numbers) return;
      Parts parts = pair_at(input(first + at));
      const bool is_real = step.expression.graph[slot].is_real;
      if (is_real) parts.y = reals_.constant(0);
      lowering.bind(slot, parts);
      at += is_real ? 1 : 2;
    }
  }

  static void store(RoutineGoal& goal, int home, Parts value) {
    goal.stores.push_back({home, value.x.value});
    goal.stores.push_back({home + 1, value.y.value});
  }

  RoutineGoal untested_steps(int phase, int count) {
    constexpr std::array kVectors{kDz, kTangentX, kTangentY};
    std::array state = variables();
    Real signs = in_register(layout_.alarm_register);
    for (int k = 0; k < count; ++k) {
      const DeepStep& step = formula_.steps[(phase + k) % formula_.phases()];
      const int first = kFirstSlot + k * (formula_.row_numbers + 1);
      const Parts z = pair_at(input(first)) + state[kDz];
      const Real least_norm = in_register(input(first + formula_.row_numbers));
      signs = mul_add(-z.x, z.x, mul_add(-z.y, z.y, least_norm)).apply(Operation::bit_and, signs);
      Lowering lowering(step.expression.graph, state, false);
      bind_slots(lowering, step, step.plain_numbers, first);
      for (int axis = 0; axis < layout_.tangents; ++axis)
        state.at(kVectors.at(1 + axis)) = lowering(step.plain.tangents.at(axis));
      state[kDz] = lowering(step.plain.dz);
    }
    RoutineGoal goal{{{layout_.alarm_register, signs.value}}};
    for (int vector = 0; vector < layout_.vectors; ++vector)
      store(goal, home_of(vector, 0), state.at(kVectors.at(vector)));
    return goal;
  }

  RoutineGoal tested_step(const DeepStep& step, DeepRoutine routine, bool is_start) {
    const bool is_direct = routine == kDirectStep;
    const StepForm& form =
        is_direct ? step.direct : (routine == kPlainStep ? step.plain : step.careful);
    Lowering lowering(step.expression.graph, variables(), is_direct);
    if (!is_direct)
      bind_slots(lowering, step, routine == kPlainStep ? step.plain_numbers : step.all_numbers);
    const auto lower = [&](Value v) { return v == kNone ? zero() : lowering(v); };

    std::vector<Parts> next(layout_.vectors);
    for (int axis = 0; axis < layout_.tangents; ++axis)
      next[1 + axis] = lower(form.tangents.at(axis));
    if (layout_.is_checked) next.back() = lower(form.tangents.back());
    next[0] = lower(form.dz);
    if (layout_.is_checked) {
      Real size = magnitude(next[0]);
      // The bends may cancel in their turn, as those of z³ - 3z² + 3z do at 1.
      if (routine == kCarefulStep)
        size = mul_add(norm(pair_at(home_of(0, 0))), in_register(input(kCurvature)), size);
      // Always away from 0, so that it can't cancel the error so far.
      const Real rounding = size * size.constant(kRoundingError);
      const Parts carried = next.back();
      next.back() =
          carried + Parts{times_sign(rounding, carried.x), times_sign(rounding, carried.y)};
    }

    RoutineGoal goal;
    for (int vector = 0; vector < layout_.vectors; ++vector) {
      store(goal, home_of(vector, 0), next[vector]);
      if (layout_.levels == 2)
        store(goal, home_of(vector, 1), is_start ? zero() : pair_at(home_of(vector, 0)));
    }
    goal.test = alarm(next, is_direct).apply(Operation::test, reals_.constant(0)).value;
    return goal;
  }

  /// Positive, or NaN, for the points that `retire` in the kernel has to look at.
  Real alarm(const std::vector<Parts>& next, bool is_direct) {
    const Parts z = is_direct ? next[0] : pair_at(input(kNextZ)) + next[0];
    Real result = norm(z) - in_register(kLimitRegister);
    // `greater` passes on a NaN in its second operand.
    const auto also = [&](Real condition) { result = greater(condition, result); };
    if (!is_direct) {
      const Parts offset = pair_at(input(layout_.is_checked ? kNextOffset : kNextZ));
      also(mul_add(norm(offset), result.constant(layout_.glitch_ratio), -norm(offset + next[0])));
    }
    if (!layout_.is_checked) return result;
    if (!is_direct) also(magnitude(next[0]) - in_register(input(kNextReach)));
    if (is_direct && has_calls(formula_.dynamics)) {
      const Parts normal = pair_at(input(kAsymptote));
      also(mul_add(z.x, normal.x, mul_add(z.y, normal.y, in_register(input(kAsymptote + 2)))));
    }
    const Real allowed = greater(magnitude(next[1]) * in_register(input(kLossRatio)),
                                 magnitude(z) * result.constant(kHarmlessError));
    also(magnitude(next.back()) - allowed);
    return result;
  }

  const DeepFormula& formula_;
  DeepLayout layout_;
  RealGraph reals_{true};
  RegisterMap map_;
};

}  // namespace

DeepProgram compile_deep(const DeepFormula& formula, bool derivative) {
  DeepProgram compiled = DeepCompiler(formula, derivative).run();
  constexpr int kLimit = std::numeric_limits<std::uint16_t>::max();
  if (compiled.program.registers > kLimit) {
    refuse(
        "in a deep view the formulas hold {} real constants and intermediate values, and the limit "
        "is {}; simplify them",
        compiled.program.registers, kLimit);
  }
  return compiled;
}

}  // namespace esc
