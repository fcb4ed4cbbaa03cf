// Shows that an orbit which has left the bailout circle never comes back. The kernel may then test
// it only now and again.
#pragma once

#include "formula/dynamics.hpp"

namespace esc {

/// For every c with a modulus from `least_c` to `largest_c`. False means only that no proof was
/// found.
bool escape_is_final(const Dynamics& dynamics, double bailout, double least_c, double largest_c);

}  // namespace esc
