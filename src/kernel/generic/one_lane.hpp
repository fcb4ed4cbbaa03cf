// A batch of one lane, with the part of xsimd's interface that the kernels use.
#pragma once

#include <cstddef>

namespace esc::ESCAPADE_ISA {

struct OneLane {
  using value_type = double;
  using batch_bool_type = unsigned;       // not bool, for which compilers warn of `&`
  static constexpr std::size_t size = 1;  // NOLINT(readability-identifier-naming)

  OneLane() = default;
  OneLane(double value) : data(value) {}  // NOLINT(google-explicit-constructor)
  static OneLane load_unaligned(const double* from) { return *from; }
  void store_unaligned(double* to) const { *to = data; }

  friend OneLane operator+(OneLane a, OneLane b) { return a.data + b.data; }
  friend OneLane operator-(OneLane a, OneLane b) { return a.data - b.data; }
  friend OneLane operator*(OneLane a, OneLane b) { return a.data * b.data; }
  friend OneLane operator/(OneLane a, OneLane b) { return a.data / b.data; }
  friend unsigned operator<(OneLane a, OneLane b) { return a.data < b.data ? 1 : 0; }
  friend unsigned operator<=(OneLane a, OneLane b) { return a.data <= b.data ? 1 : 0; }
  friend unsigned operator==(OneLane a, OneLane b) { return a.data == b.data ? 1 : 0; }
  friend OneLane select(unsigned mask, OneLane a, OneLane b) { return mask != 0 ? a : b; }
  friend OneLane abs(OneLane a) { return __builtin_fabs(a.data); }
  friend OneLane sqrt(OneLane a) { return __builtin_sqrt(a.data); }
  friend OneLane min(OneLane a, OneLane b) { return select(a < b, a, b); }
  friend OneLane max(OneLane a, OneLane b) { return select(b < a, a, b); }

  double data;
};

}  // namespace esc::ESCAPADE_ISA
