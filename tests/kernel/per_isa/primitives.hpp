// The kernels' vector functions, each on its own. primitives.cpp is built once for each instruction
// set, so this header holds plain data and no functions.
#pragma once

namespace esc::test {

/// Arrays of complex numbers, by parts. `size` is a multiple of the widest batch.
struct Operands {
  const double *a_x, *a_y, *b_x, *b_y;
  double *result_x, *result_y;
  int size;
};

/// A real function takes the real parts. With two results, it gives the second as the imaginary.
struct Primitive {
  const char* name;
  void (*apply)(const Operands&);
};

struct PrimitiveTable {
  const Primitive* primitives;
  int count;
  int lanes;
  /// Packs the chosen lanes of the batch at `from`, and returns how many there are.
  int (*compress)(const double* from, unsigned lanes, double* to);
  /// Copies the batch at a place in a column, through a pointer that checks its bounds.
  void (*load_from_column)(double* column, int at, double* to);
};

}  // namespace esc::test
