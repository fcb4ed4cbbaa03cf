// Writes the reference orbits, skip trees and compiled programs that kernel_counts runs.
#include <complex>
#include <string>

#include "deep/general/general_references.hpp"
#include "deep/reference_cache.hpp"
#include "deep/tuned/skip_tree.hpp"
#include "formula/compiler.hpp"
#include "formula/deep_compiler.hpp"
#include "formula/escape_proof.hpp"
#include "jit/machine_code.hpp"
#include "trials.hpp"

namespace esc::test {
namespace {

/// For these formulas the orbit of c = i is bounded, and exact in doubles.
DeepTrial deep_trial(const std::string& name, int power) {
  const Dynamics dynamics = analyse({name}, power, "", false);
  const Polynomial formula = dynamics.polynomial.value_or(Polynomial{});
  OrbitPiece orbit;
  for (std::complex<double> z; orbit.points.size() < 2002;) {
    orbit.points.push_back({z.real(), z.imag()});
    if (formula.family == Family::burning_ship) z = {std::abs(z.real()), std::abs(z.imag())};
    if (formula.family == Family::tricorn) z = std::conj(z);
    std::complex<double> next = 1;
    for (int k = 0; k < power; ++k) next *= z;
    z = next + std::complex(0.0, 1.0);
    if (std::norm(z) > 256) break;
  }
  return {formula, orbit.points,
          build_skip_tree(orbit, orbit.last(), {dynamics, {0, 1}, 16, -24}, {})};
}

ProgramTrial program_trial(const std::vector<std::string>& formulas, CompilerOptions options) {
  const Dynamics dynamics = analyse(formulas, 2, "", false);
  const Program program = compile(dynamics, options);
  const Statistic statistic = options.tracking.statistic;
  return {program,
          generate_code(program, Isa::avx512),
          static_cast<int>(formulas.size()),
          statistic,
          options.knows_counts,
          statistic == Statistic::none && escape_is_final(dynamics, 16, 0, 3)};
}

/// At c = i, where these formulas have the orbit of z² + c.
GeneralTrial general_trial(const std::string& formula, int exponent) {
  const DeepView view{analyse({formula}, 2, "0", false), {"0", "1"}, {}, exponent - 3.0, -24, 16};
  const auto held = ReferenceCache().obtain(view, 2000, {});
  const GeneralReferences& references = *held->general();
  const DeepProgram deep = compile_deep(references.formula, true);
  const GeneralOrbit& orbit = references.orbits.at(0);
  const auto& steps = references.formula.steps;
  return {{.program = deep.program,
           .avx512_code = generate_code(deep.program, Isa::avx512),
           .escape_is_final = !deep.layout.is_checked},
          deep.layout,
          {steps[0].plain_numbers, steps[1].plain_numbers},
          {steps[0].all_numbers, steps[1].all_numbers},
          kRowSlots + references.formula.row_numbers,
          exponent,
          orbit.view(),
          orbit.table->rows,
          orbit.table->details,
          orbit.table->wide_slots,
          orbit.nodes};
}

std::vector<ProgramTrial> program_trials() {
  std::vector<ProgramTrial> trials;
  for (const std::string function : {"exp", "log", "sqrt", "arg", "sin", "cos", "tan", "asin",
                                     "acos", "atan", "sinh", "cosh", "tanh"}) {
    trials.push_back(program_trial({"z^2+" + function + "(z)/4+c"}, {}));
  }
  // So many values are needed at once here that even 32 registers spill.
  std::string crowded = "z";
  for (int k = 1; k < 9; ++k)
    crowded = fmt::format("(z+{}c/9)*({})/3-conj(z-0.{}i)", k, crowded, k);
  const std::vector<std::vector<std::string>> lists{
      {"z^2.5+c"},       {"abs(re(z^2))+i*im(z^2)+c"}, {"z^2+c-0.25zprev"},
      {"z^4/(1+z^2)+c"}, {"-z*z-c+abs(z)/(n+1)"},      {"z^3-0.75z+c", "fold(z)^2+c", "i*z+c^2"},
      {crowded}};
  for (const auto& formulas : lists) {
    trials.push_back(program_trial(formulas, {.tracking = {true, Statistic::trap}}));
    trials.push_back(program_trial(formulas, {}));
    trials.push_back(
        program_trial(formulas, {.tracking = {false, Statistic::stripe}, .knows_counts = true}));
  }
  return trials;
}

}  // namespace
}  // namespace esc::test

int main() {
  using namespace esc::test;
  Trials trials{{}, program_trials(), {}};
  for (const int exponent : {-40, -1100}) {
    for (const char* formula : {"(re(z)+i*im(z))^2+c", "z^2+c+0*zprev", "z^2+c+0*log(z+3)*sin(z)"})
      trials.general.push_back(general_trial(formula, exponent));
  }
  for (const char* name : {"mandelbrot", "burning-ship", "tricorn"}) {
    for (const int power : {2, 3, 6}) trials.deep.push_back(deep_trial(name, power));
  }
  Stream{.writes = true}.transfer(trials);
}
