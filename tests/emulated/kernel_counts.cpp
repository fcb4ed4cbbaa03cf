// Usage: kernel_counts ISA [machine-code] <TRIALS
// Prints a digest of every kernel's results, so that two CPUs can be compared. With a second
// argument it runs only the compiled programs, as AVX-512 machine code. It needs no library that
// would have to be cross-compiled, as it reads the output of write_trials.
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "kernel/color_jobs.hpp"
#include "kernel/dispatch.hpp"
#include "sample/kernel_scratch.hpp"
#include "sample/points.hpp"
#include "trials.hpp"

namespace esc {
namespace {

constexpr int kWidth = 31;
constexpr int kPoints = kWidth * 19;
const std::atomic<bool> kNever{false};

int axes_of(Family family) { return family == Family::mandelbrot ? 1 : 2; }

StageFunction executable(const std::vector<std::uint8_t>& code) {
  if (code.empty()) return nullptr;
  void* memory = mmap(nullptr, code.size(), PROT_READ | PROT_WRITE | PROT_EXEC,
                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  std::ranges::copy(code, static_cast<std::uint8_t*>(memory));
  return reinterpret_cast<StageFunction>(memory);
}

const Program& ready_program(test::ProgramTrial& trial, bool uses_machine_code) {
  for (std::size_t s = 0; uses_machine_code && s < trial.program.stages.size(); ++s)
    trial.program.stages[s].machine_code = executable(trial.avx512_code[s]);
  return trial.program;
}

class Trial {
 public:
  explicit Trial(Isa isa) : kernels_(kernels_for(isa)) {
    for (int k = 0; k < kPoints + kPadding; ++k) {
      const int row = k / kWidth;
      points_.x[k] = (k % kWidth - 15.3) / 8;
      points_.y[k] = (row - 9.1) / 8;
    }
  }

  void polynomials() {
    for (const Family family : {Family::mandelbrot, Family::burning_ship, Family::tricorn}) {
      for (const int power : {2, 3, 5}) {
        for (const bool julia : {false, true}) {
          kernels_.polynomial_f32({direct(julia), family, power, false});
          report("polynomial");
          for (const bool derivative : {false, true}) {
            kernels_.polynomial_f64({direct(julia), family, power, derivative});
            report("polynomial", derivative ? axes_of(family) : 0);
          }
        }
      }
    }
  }

  void program(test::ProgramTrial trial, bool uses_machine_code) {
    const Program& p = ready_program(trial, uses_machine_code);
    DirectJob points = direct(false);
    points.max_iter = 60;
    (trial.is_second_pass ? kernels_.last_steps : kernels_.program)(
        {points, p.code.data(), p.stages.data(), p.routine_begin.data(), trial.steps,
         p.constants.data(), p.map, p.uses_n, trial.statistic, 1, 1, false, trial.escape_is_final});
    const int axes =
        (p.map.variable[kTangentX] != 0 ? 1 : 0) + (p.map.variable[kTangentY] != 0 ? 1 : 0);
    report("program", axes, trial.statistic);
  }

  void perturbations(const test::DeepTrial& trial) {
    const ReferenceView view{
        trial.orbit.data(), static_cast<int>(trial.orbit.size()) - 1, nullptr, 0,
        trial.tree.data(),  static_cast<int>(trial.tree.size()) - 1,  0};
    const auto [family, power] = trial.formula;
    for (const int exponent : {-4, -100, -1500}) {
      const auto run = [&, family = family, power = power](bool derivative, Statistic statistic) {
        kernels_.perturbation({job(false, exponent, exponent == -4 ? 200 : 2000), family, power,
                               view, view, derivative, statistic, statistic != Statistic::none,
                               true});
        report("perturbation", derivative ? axes_of(family) : 0, statistic);
      };
      run(true, Statistic::none);
      run(false, Statistic::none);
      run(false, exponent == -100 ? Statistic::trap : Statistic::stripe);
    }
  }

  void general_perturbation(test::GeneralTrial trial, bool uses_machine_code) {
    const Program& p = ready_program(trial.code, uses_machine_code);
    GeneralOrbitView orbit = trial.view;
    orbit.rows = trial.rows.data();
    orbit.details = trial.details.data();
    orbit.wide_slots = trial.wide_slots.data();
    orbit.nodes = trial.nodes.data();
    AlignedArray<double> registers(3 * kRegisterStride * p.registers);
    Job points = job(false, trial.exponent, 2000);
    points.first_count = 0;
    points.shortcuts = true;
    kernels_.general_perturbation({points,
                                   p.code.data(),
                                   p.stages.data(),
                                   p.routine_begin.data(),
                                   p.constants.data(),
                                   p.map,
                                   trial.layout,
                                   1,
                                   false,
                                   trial.row_size,
                                   trial.plain_numbers.data(),
                                   trial.all_numbers.data(),
                                   &orbit,
                                   1,
                                   {},
                                   0,
                                   0,
                                   0,
                                   1,
                                   -24,
                                   points.pixel,
                                   0x1p-10,
                                   trial.code.escape_is_final,
                                   true,
                                   false,
                                   Statistic::none,
                                   nullptr,
                                   registers.data(),
                                   p.registers});
    report("general perturbation", trial.layout.tangents);
  }

  /// From a radius of 16 on to larger ones.
  void far_steps() {
    for (const double bailout : {1e3, 1e40, 1e300}) {
      const PolynomialJob job{direct(false), Family::mandelbrot, 3, false};
      kernels_.polynomial_f64(job);
      kernels_.far_steps({job.out, samples_.fraction.data(), kPoints, job.family, job.power,
                          job.bailout, bailout, job.max_iter, Statistic::none});
      print_digest("far steps");
    }
  }

 private:
  Job job(bool julia, int exponent, int max_iter) {
    return {points_.x.data(),
            points_.y.data(),
            kPoints,
            exponent,
            1.0 / 8,
            julia ? 0 : 1,
            max_iter,
            16,
            julia,
            false,
            scratch_.output_to(samples_),
            scratch_.columns.data(),
            &kNever};
  }

  DirectJob direct(bool julia) { return {job(julia, 0, 150), -0.25, 0, 1, -0.8, 0.156, 0}; }

  void report(const char* kernel, int axes = 0, Statistic statistic = Statistic::none) {
    kernels_.smooth({scratch_.norm.data(), nullptr, kPoints, 256, 2, samples_.fraction.data()});
    std::printf("%s ",
                statistic == Statistic::none ? "-" : digest(samples_.statistic.data()).c_str());
    if (axes > 0) {
      kernels_.find_slopes({scratch_.output_to(samples_), kPoints, axes, 1, {1, 0, 0, 1}});
      std::printf("%s %s ", digest(samples_.slope_x.data()).c_str(),
                  digest(samples_.slope_y.data()).c_str());
    }
    print_digest(kernel);
  }

  /// Of the counts, and of the colours that follow from them.
  void print_digest(const char* kernel) {
    std::vector<float> entries(kPoints);
    kernels_.place(
        {samples_.count.data(), samples_.fraction.data(), kPoints, 0.6F, 0.1F, 0, entries.data()});
    std::printf("%s %s\n", digest(entries.data()).c_str(), kernel);
  }

  /// Of the counts, and of the escaped points' values.
  [[nodiscard]] std::string digest(const float* values) const {
    unsigned sum = 0;
    for (int k = 0; k < kPoints; ++k) {
      sum = sum * 31 + static_cast<unsigned>(samples_.count[k] - kLost);
      // CPUs differ in the sign that they give a NaN.
      if (samples_.count[k] >= 0 && !std::isnan(values[k]))
        sum = sum * 31 + std::bit_cast<unsigned>(values[k]);
    }
    return std::to_string(sum);
  }

  const KernelTable& kernels_;
  Points points_;
  EscapeBuffer samples_;
  KernelScratch scratch_;
};

}  // namespace
}  // namespace esc

int main(int count, char** arguments) {
  esc::test::Trials trials;
  esc::test::Stream{.writes = false}.transfer(trials);
  const esc::FlushSubnormals flush;
  esc::Trial trial(esc::parse_isa(arguments[1]));
  const bool uses_machine_code = count > 2;
  for (const auto& program : trials.programs) trial.program(program, uses_machine_code);
  for (const auto& general : trials.general) trial.general_perturbation(general, uses_machine_code);
  if (uses_machine_code) return 0;
  trial.polynomials();
  for (const auto& deep : trials.deep) trial.perturbations(deep);
  trial.far_steps();
}
