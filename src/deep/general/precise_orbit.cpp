// The precision follows the samples' spacing, as in orbit_tracer.cpp. Here a step may bring the
// samples closer together than they have ever been, which shows only once it has been worked out.
// It is then done again with more digits.
#include "deep/general/precise_orbit.hpp"

#include <algorithm>
#include <cmath>

#include "deep/deep_view.hpp"

namespace esc {
namespace {

/// The terms of a formula that is not a hybrid may cancel.
constexpr double kCancellationBits = 48;

/// At a spacing that a step reaches, relative to its result.
std::int64_t bits_for(const DeepFormula& formula, double spacing) {
  constexpr std::int64_t kLimb = 64;
  const double bits =
      kGuardBits + (formula.is_checked ? kCancellationBits : 0) - std::min(spacing, 0.0);
  return (static_cast<std::int64_t>(bits) + kLimb - 1) / kLimb * kLimb;
}

BigComplex with_bits(const BigComplex& value, std::int64_t bits) {
  BigComplex copy(bits);
  copy.assign(value);
  return copy;
}

}  // namespace

double finest_spacing(const DeepFormula& formula, double spacing) {
  // With + c, samples never come closer than their values of c are. Otherwise they draw together
  // as they pass a critical point, at worst to their spacing to the power.
  if (!formula.is_checked && !formula.dynamics.julia) return spacing;
  const double power = formula.is_checked ? std::clamp(formula.power, 3.0, 16.0) : formula.power;
  return std::min(spacing, -8.0) * power - 10 * std::max(power - 4, 0.0);
}

std::int64_t most_bits_for(const DeepFormula& formula, double finest) {
  return bits_for(formula, finest) + 64;
}

OrbitStart start_at_point(const DeepFormula& formula, const BigComplex& point, double spacing) {
  const Dynamics& dynamics = formula.dynamics;
  return {.z = point,
          .n = dynamics.first_count,
          .has_start = true,
          .z_spacing = spacing,
          .c_spacing = dynamics.julia ? kLogOfZero : spacing,
          .finest = finest_spacing(formula, spacing)};
}

PreciseOrbit::PreciseOrbit(const DeepFormula& formula, const BigComplex& c, const OrbitStart& start,
                           bool is_reference)
    : formula_(formula),
      c_(c),
      z_(with_bits(start.z, most_bits_for(formula, start.finest))),
      previous_(z_.bits()),
      n_(start.n),
      is_at_start_(start.has_start),
      is_reference_(is_reference),
      finest_(start.finest),
      c_spacing_(spacing_matrix(start.c_spacing)),
      joining_(spacing_matrix(start.first_step_spacing)),
      spacing_(spacing_matrix(start.z_spacing)),
      steps_(formula.steps.size()) {}

PreciseOrbit::Step& PreciseOrbit::current_step() {
  std::optional<Step>& step = steps_[formula()];
  if (step) return *step;
  const DeepStep& derived = formula_.steps[formula()];
  std::vector<Value> outputs{derived.expression.result};
  for (const auto& columns : derived.jacobian)
    outputs.insert(outputs.end(), columns.begin(), columns.end());
  if (is_reference_) {
    outputs.insert(outputs.end(), derived.nodes.begin(), derived.nodes.end());
    outputs.insert(outputs.end(), derived.slots.begin(), derived.slots.end());
  }
  std::vector<Value> divisors;
  for (const Value v : derived.nodes) {
    const Node& node = derived.expression.graph[v];
    if (node.op == Opcode::divide) divisors.push_back(node.b);
  }
  outputs.insert(outputs.end(), divisors.begin(), divisors.end());
  std::ranges::sort(outputs);
  outputs.erase(std::unique(outputs.begin(), outputs.end()), outputs.end());
  std::erase(outputs, kNone);
  values_.resize(std::max<std::size_t>(values_.size(), outputs.back() + 1));
  // Nothing cancels in a hybrid's derivative.
  const std::vector<Value> precise =
      formula_.is_checked ? outputs : std::vector{derived.expression.result};
  return step.emplace(
      Step{outputs,
           divisors,
           {derived.expression.graph, {}, c_, BigComplex(z_.bits()), precise, outputs},
           z_.bits()});
}

WideMatrix PreciseOrbit::matrix_of(const std::array<Value, 2>& columns) const {
  if (columns[0] == kNone && columns[1] == kNone) return kZeroMatrix;
  const auto column = [&](Value v) { return v == kNone ? WidePoint{} : values_[v]; };
  const WidePoint u = column(columns[0]);
  const WidePoint v =
      formula_.steps[formula()].is_holomorphic ? WidePoint{-u.y, u.x} : column(columns[1]);
  const std::int64_t e = std::max(u.exponent(), v.exponent());
  return normalise(
      {u.x.in_units(e), v.x.in_units(e), u.y.in_units(e), v.y.in_units(e), static_cast<double>(e)});
}

double PreciseOrbit::narrowest_of(const WideMatrix& spacing) const {
  return std::max(least_stretch(spacing), finest_);
}

void PreciseOrbit::run(Step& step) {
  Tape<BigComplex>& tape = step.tape;
  if (step.bits != bits_)
    tape.for_each_working_number([&](BigComplex& number) { number.round_to(bits_); });
  step.bits = bits_;
  tape[kZ].assign(z_);
  if (formula_.uses_previous) tape[kZPrev].assign(previous_);
  if (formula_.is_checked) {
    tape[kN].clear();
    (mpfr_set_si)(tape[kN].x, is_at_start_ ? 0 : n_, MPFR_RNDN);
  }
  tape.run();
  for (const Value v : step.outputs)
    values_[v] = tape.output(v).is_finite() ? tape.output(v).value() : WidePoint{};
  const auto& jacobian = formula_.steps[formula()].jacobian;
  derivatives_ = {matrix_of(jacobian[kZ]), matrix_of(jacobian[kC]), matrix_of(jacobian[kZPrev])};
  next_spacing_ = derivatives_.by_z * spacing_ + derivatives_.by_c * c_spacing_ + joining_;
  if (formula_.uses_previous)
    next_spacing_ = next_spacing_ + derivatives_.by_previous * previous_spacing_;
}

bool PreciseOrbit::look_ahead() {
  Step& step = current_step();
  const Value result = formula_.steps[formula()].expression.result;
  // With zprev, a rounding error is not like any shift of the view, and may outgrow the spacing.
  bits_ = bits_for(formula_, formula_.uses_previous ? finest_ : std::max(narrowest() - 8, finest_));
  run(step);
  if (!step.tape.output(result).is_finite()) return false;
  // The rounding errors of a large result are large, and a small divisor magnifies those before it.
  auto size = static_cast<double>(std::max<std::int64_t>(values_[result].exponent(), 0));
  for (const Value divisor : step.divisors)
    size -= static_cast<double>(std::min<std::int64_t>(values_[divisor].exponent(), 0));
  const std::int64_t needed =
      std::min(bits_for(formula_, narrowest_of(next_spacing_) - size), z_.bits());
  if (needed > bits_) {
    bits_ = needed;
    run(step);
  }
  return step.tape.output(result).is_finite();
}

void PreciseOrbit::take_step() {
  if (!is_at_start_) {
    previous_.swap(z_);
    previous_spacing_ = spacing_;
  }
  z_.assign(current_step().tape.output(formula_.steps[formula()].expression.result));
  spacing_ = next_spacing_;
  joining_ = kZeroMatrix;
  if (!is_at_start_) ++n_;
  is_at_start_ = false;
}

OrbitPlace PreciseOrbit::save(std::vector<std::uint64_t>& words) const {
  const auto append = [&](const BigComplex& number) {
    const auto bits = std::max<std::int64_t>({mpfr_min_prec(number.x), mpfr_min_prec(number.y), 2});
    with_bits(number, bits).append_to(words);
  };
  append(z_);
  if (formula_.uses_previous) append(previous_);
  return {n_, is_at_start_ ? 1 : 0, joining_, spacing_, previous_spacing_};
}

void PreciseOrbit::restore(const OrbitPlace& place, std::span<const std::uint64_t> words) {
  const auto take = [&](BigComplex& number) {
    BigComplex stored(2);
    Archive::require(stored.read_from(words));
    number.assign(stored);
  };
  take(z_);
  if (formula_.uses_previous) take(previous_);
  n_ = place.n;
  is_at_start_ = place.is_at_start != 0;
  joining_ = place.joining;
  spacing_ = place.spacing;
  previous_spacing_ = place.previous_spacing;
}

void PreciseOrbit::transfer(Archive& archive) {
  std::vector<std::uint64_t> words;
  OrbitPlace place = save(words);
  archive(place, words);
  if (archive.is_reading()) restore(place, words);
}

}  // namespace esc
