// MPFR's product, about twice as fast at thousands of bits on CPUs with AVX-512's IFMA
// instructions.
#pragma once

#include <mpfr.h>

namespace esc {

/// out = a·b, rounded to nearest.
struct Product {
  mpfr_ptr out;
  mpfr_srcptr a, b;
};

/// It gives MPFR's result to the last bit, on every CPU.
void multiply(const Product& product);

/// The part of `multiply` that is not MPFR's. False if it leaves the product to that.
bool multiply_in_vectors(const Product& product);

}  // namespace esc
