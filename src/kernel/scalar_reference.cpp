#include "kernel/scalar_reference.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <utility>

namespace esc {
namespace {

/// z^power + c by squaring and multiplying, with the last operation fused with the sum.
template <class T>
[[gnu::always_inline]] inline void step(T& x, T& y, T cx, T cy, unsigned power) {
  const T base_x = x;
  const T base_y = y;
  for (int bit = static_cast<int>(std::bit_width(power)) - 2; bit >= 0; --bit) {
    const bool odd = ((power >> bit) & 1) != 0;
    const bool last = bit == 0;
    const T square_x = std::fma(x, x, last && !odd ? std::fma(-y, y, cx) : -(y * y));
    const T square_y = last && !odd ? std::fma(x + x, y, cy) : (x + x) * y;
    x = square_x;
    y = square_y;
    if (!odd) continue;
    x = std::fma(square_x, base_x, last ? std::fma(-square_y, base_y, cx) : -(square_y * base_y));
    y = std::fma(square_x, base_y, last ? std::fma(square_y, base_x, cy) : square_y * base_x);
  }
}

using Number = std::complex<double>;

/// power · z^(power - 1), by squaring and multiplying.
[[gnu::always_inline]] inline Number derivative(Number z, unsigned power) {
  double x = z.real();
  double y = z.imag();
  if (power > 2) step(x, y, -0.0, -0.0, power - 1);
  return {x * power, y * power};
}

/// Takes z's derivatives along the real and the imaginary axis through a step from `z`.
[[gnu::always_inline]] inline void step_tangents(std::array<Number, 2>& tangents, Number z,
                                                 Family family, unsigned power, double c_pixel) {
  const bool folds = family == Family::burning_ship;
  const double sign_x = folds ? std::copysign(1.0, z.real()) : 1;
  const double sign_y = folds ? std::copysign(1.0, z.imag()) : (family == Family::tricorn ? -1 : 1);
  const auto reflect = [&](Number a) { return std::pair(a.real() * sign_x, a.imag() * sign_y); };
  const Number factor = derivative({reflect(z).first, reflect(z).second}, power);
  const double f = factor.real();
  const double g = factor.imag();
  const auto [a, b] = reflect(tangents[0]);
  tangents[0] = {std::fma(f, a, std::fma(-g, b, c_pixel)), std::fma(f, b, g * a)};
  const auto [c, d] = reflect(tangents[1]);
  tangents[1] = {std::fma(f, c, -(g * d)), std::fma(f, d, std::fma(g, c, c_pixel))};
}

template <class T>
[[gnu::always_inline]] inline void iterate(const PolynomialJob& job, Family family, unsigned power,
                                           bool has_tangents) {
  const double pixel = job.pixel * job.scale;
  const auto limit = static_cast<T>(job.bailout * job.bailout);
  for (int k = 0; k < job.size; ++k) {
    auto x = static_cast<T>(job.center_x + job.x[k] * job.scale);
    auto y = static_cast<T>(job.center_y + job.y[k] * job.scale);
    const T cx = job.julia ? static_cast<T>(job.julia_x) : x;
    const T cy = job.julia ? static_cast<T>(job.julia_y) : y;
    job.out.count[k] = kUnresolved;
    std::array<Number, 2> tangents{Number(pixel, 0), Number(0, pixel)};
    for (std::int64_t n = job.first_count, last = job.max_iter; n <= last; ++n) {
      const T norm = std::fma(x, x, y * y);
      if (!(norm <= limit)) {
        job.out.count[k] = static_cast<double>(n);
        job.out.norm[k] = norm;
        for (int place = 0; has_tangents && place < 3; ++place) {
          const Number value = place == 0 ? Number(x, y) : tangents.at(place - 1);
          job.out.derivatives[kScratchStride * 2 * place + k] = value.real();
          job.out.derivatives[kScratchStride * (2 * place + 1) + k] = value.imag();
        }
        break;
      }
      if ((n & 0xffff) == 1 && job.cancel->load(std::memory_order_relaxed)) return;
      if (has_tangents) step_tangents(tangents, {x, y}, family, power, job.julia ? 0 : pixel);
      if (family == Family::burning_ship) {
        x = std::abs(x);
        y = std::abs(y);
      } else if (family == Family::tricorn) {
        y = -y;
      }
      step(x, y, cx, cy, power);
    }
  }
}

template <class T>
[[gnu::always_inline]] inline void iterate(const PolynomialJob& job) {
  // Constants let the compiler flatten the commonest step.
  if (job.family == Family::mandelbrot && job.power == 2 && !job.derivative) {
    iterate<T>(job, Family::mandelbrot, 2, false);
  } else {
    iterate<T>(job, job.family, static_cast<unsigned>(job.power), job.derivative);
  }
}

template <class T>
[[gnu::always_inline]] inline double fma_peak(std::int64_t rounds) {
  std::array<T, 12> sums{};
  volatile T seed = T(0.5);
  const T factor = seed;
  for (std::int64_t round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (T& sum : sums) {
      sum = std::fma(sum, factor, factor);
#if defined(__x86_64__)
      asm volatile("" : "+x"(sum));  // keeps each in a scalar register of its own
#elif defined(__aarch64__)
      asm volatile("" : "+w"(sum));
#endif
    }
  }
  for (const T sum : sums) seed = sum;
  return static_cast<double>(rounds) * sums.size();
}

#if defined(__x86_64__)
// Baseline x86 code calls the C library for each FMA, which would flatter the speed-up over scalar.
template <class T>
[[gnu::target("fma")]] void iterate_with_fma(const PolynomialJob& job) {
  iterate<T>(job);
}
template <class T>
[[gnu::target("fma")]] double peak_with_fma(std::int64_t rounds) {
  return fma_peak<T>(rounds);
}
#endif

template <class T>
void polynomial(const PolynomialJob& job) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("fma")) return iterate_with_fma<T>(job);
#endif
  iterate<T>(job);
}

template <class T>
double peak(std::int64_t rounds) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("fma")) return peak_with_fma<T>(rounds);
#endif
  return fma_peak<T>(rounds);
}

}  // namespace

KernelTable with_scalar_reference(KernelTable table) {
  table.polynomial_f32 = polynomial<float>;
  table.polynomial_f64 = polynomial<double>;
  table.fma_peak_f32 = peak<float>;
  table.fma_peak_f64 = peak<double>;
  return table;
}

}  // namespace esc
