#include "kernel/scalar_reference.hpp"

#include <array>
#include <bit>
#include <cmath>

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

template <class T>
[[gnu::always_inline]] inline void iterate(const PolynomialJob& job, Family family,
                                           unsigned power) {
  const auto limit = static_cast<T>(job.bailout * job.bailout);
  for (int k = 0; k < job.size; ++k) {
    auto x = static_cast<T>(job.center_x + job.x[k] * job.scale);
    auto y = static_cast<T>(job.center_y + job.y[k] * job.scale);
    const T cx = job.julia ? static_cast<T>(job.julia_x) : x;
    const T cy = job.julia ? static_cast<T>(job.julia_y) : y;
    job.out.count[k] = kUnresolved;
    for (std::int64_t n = job.first_count, last = job.max_iter; n <= last; ++n) {
      const T norm = std::fma(x, x, y * y);
      if (!(norm <= limit)) {
        job.out.count[k] = static_cast<double>(n);
        job.out.norm[k] = norm;
        break;
      }
      if ((n & 0xffff) == 1 && job.cancel->load(std::memory_order_relaxed)) return;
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
  if (job.family == Family::mandelbrot && job.power == 2) {
    iterate<T>(job, Family::mandelbrot, 2);
  } else {
    iterate<T>(job, job.family, static_cast<unsigned>(job.power));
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
