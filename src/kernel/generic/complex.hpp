// Complex arithmetic on batches. The order of the operations fixes the counts, and is the same as
// the scalar reference's.
#pragma once

#include "kernel/generic/simd.hpp"

namespace esc::ESCAPADE_ISA {

template <class V>
struct Complex {
  V x, y;
};

template <class V>
ESCAPADE_INLINE Complex<V> operator+(Complex<V> a, Complex<V> b) {
  return {a.x + b.x, a.y + b.y};
}

template <class V>
ESCAPADE_INLINE Complex<V> operator-(Complex<V> a, Complex<V> b) {
  return {a.x - b.x, a.y - b.y};
}

template <class V>
ESCAPADE_INLINE Complex<V> operator*(Complex<V> a, V factor) {
  return {a.x * factor, a.y * factor};
}

template <class V>
ESCAPADE_INLINE Complex<V> operator*(Complex<V> a, Complex<V> b) {
  return {mul_sub(a.x, b.x, a.y * b.y), mul_add(a.x, b.y, a.y * b.x)};
}

template <class V>
ESCAPADE_INLINE Complex<V> multiply_add(Complex<V> a, Complex<V> b, Complex<V> c) {
  return {mul_add(a.x, b.x, neg_mul_add(a.y, b.y, c.x)), mul_add(a.x, b.y, mul_add(a.y, b.x, c.y))};
}

template <class V>
ESCAPADE_INLINE Complex<V> square(Complex<V> a) {
  return {mul_sub(a.x, a.x, a.y * a.y), (a.x + a.x) * a.y};
}

template <class V>
ESCAPADE_INLINE Complex<V> square_add(Complex<V> a, Complex<V> c) {
  // In this order each part is overwritten at its last use, and no register has to be copied.
  const V t = neg_mul_add(a.y, a.y, c.x);
  const V y = mul_add(a.x + a.x, a.y, c.y);
  return {mul_add(a.x, a.x, t), y};
}

template <class V>
ESCAPADE_INLINE V norm(Complex<V> a) {
  return mul_add(a.x, a.x, a.y * a.y);
}

template <class V>
ESCAPADE_INLINE Complex<V> negate(Complex<V> a) {
  return {negate(a.x), negate(a.y)};
}

template <class V>
ESCAPADE_INLINE Complex<V> conj(Complex<V> a) {
  return {a.x, negate(a.y)};
}

template <class V>
ESCAPADE_INLINE Complex<V> fold(Complex<V> a) {
  return {abs(a.x), abs(a.y)};
}

template <class V>
ESCAPADE_INLINE Complex<V> select(Mask<V> mask, Complex<V> a, Complex<V> b) {
  return {select(mask, a.x, b.x), select(mask, a.y, b.y)};
}

using Complexes = Complex<Doubles>;

/// `a` with the sign changes that folding makes to `b`: the derivative of fold.
ESCAPADE_INLINE Complexes fold_like(Complexes a, Complexes b) {
  return {times_sign(a.x, b.x), times_sign(a.y, b.y)};
}

ESCAPADE_INLINE Doubles magnitude(Complexes a) { return max_abs(a.x, a.y); }

}  // namespace esc::ESCAPADE_ISA
