#include "kernel/generic/entry_points.hpp"

namespace esc::ESCAPADE_ISA {

extern const KernelTable kTable;
#ifdef ESCAPADE_ISA_SCALAR
// The gaps are for the scalar reference.
constinit const KernelTable kTable{nullptr,      nullptr,      program,
                                   last_steps,   direct_legs,  finish_converged,
                                   interpret,    perturbation, general_perturbation,
                                   find_slopes,  lay_row,      smooth,
                                   far_steps,    place,        place_tracked,
                                   place_fitted, shade,        find_detail,
                                   nullptr,      nullptr};
#else
constinit const KernelTable kTable{polynomial_f32, polynomial_f64, program,
                                   last_steps,     direct_legs,    finish_converged,
                                   interpret,      perturbation,   general_perturbation,
                                   find_slopes,    lay_row,        smooth,
                                   far_steps,      place,          place_tracked,
                                   place_fitted,   shade,          find_detail,
                                   fma_peak_f32,   fma_peak_f64};
#endif

}  // namespace esc::ESCAPADE_ISA
