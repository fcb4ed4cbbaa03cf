// The kernels of one instruction set. This folder is compiled once for each, into a namespace of
// its own. The linker keeps one copy of an inline function, perhaps the AVX-512 one, so code here
// uses nothing from the standard library or from the rest of the project but plain data,
// the cancel flag and ESCAPADE_CHECK.
#pragma once

#include "kernel/jobs.hpp"

namespace esc::ESCAPADE_ISA {

void polynomial_f32(const PolynomialJob& job);
void polynomial_f64(const PolynomialJob& job);
void program(const ProgramJob& job);
void last_steps(const ProgramJob& job);
void direct_legs(const ProgramJob& job);
void finish_converged(const ConvergedJob& job);
unsigned interpret(const Instruction* begin, const Instruction* end, double* registers, int size,
                   std::uint8_t* marks);
void perturbation(const PerturbationJob& job);
void general_perturbation(const GeneralJob& job);
void find_slopes(const SlopeJob& job);
void lay_row(const RowJob& job);
void smooth(const SmoothingJob& job);
void far_steps(const FarStepsJob& job);
bool place(const PlacingJob& job);
void place_tracked(const TrackedPlacingJob& job);
void place_fitted(const FittedPlacingJob& job);
void shade(const ShadingJob& job);
void find_detail(const DetailJob& job);
double fma_peak_f32(std::int64_t rounds);
double fma_peak_f64(std::int64_t rounds);

/// Runs each stage of one of a job's routines. Returns whether its test may have marked a point.
template <class JobWithProgram>
[[gnu::always_inline]] inline bool run_routine(const JobWithProgram& job, int routine,
                                               double* registers, int size, std::uint8_t* marks) {
  unsigned marked = 0;
  const Stage* end = job.stages + job.routine_begin[routine + 1];
  for (const Stage* stage = job.stages + job.routine_begin[routine]; stage != end; ++stage) {
    marked |=
        stage->machine_code != nullptr
            ? stage->machine_code(registers, size, marks)
            : interpret(job.code + stage->begin, job.code + stage->end, registers, size, marks);
  }
  return marked != 0;
}

/// Flattened, so that no copy of the standard library's `load` is left for the linker.
[[gnu::flatten]] inline bool cancelled(const Job& job) {
  return job.cancel->load(std::memory_order_relaxed);
}

}  // namespace esc::ESCAPADE_ISA
