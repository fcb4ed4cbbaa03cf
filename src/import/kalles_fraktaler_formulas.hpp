// Kalles Fraktaler's formulas: its numbered fractal types, and its hybrid strings.
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "import/hybrid.hpp"

namespace esc {

/// The SlopeRatio that shades as strongly as a relief of 1.
inline constexpr double kSlopeRatioOfFullRelief = 60;

/// The last number that fractal_type knows.
inline constexpr std::int64_t kLastFractalType = 68;

struct FractalType {
  HybridTerm step;
  std::int64_t power;  ///< as its `Power` key has it
};

/// Nothing for a type that is not a hybrid of folds and powers. Only types 0 to 4 have a choice of
/// `power`, and only those of the form a·z² ± z^p + c read `a`.
std::optional<FractalType> fractal_type(std::int64_t type, std::int64_t power,
                                        std::complex<double> a);

struct HybridSteps {
  std::vector<HybridTerm> opening;  ///< taken once, before the loop
  std::vector<HybridTerm> loop;
};

/// "first group of the loop/repeats|line|line/repeats|line". Throws InputError.
HybridSteps parse_hybrid(std::string_view text);

}  // namespace esc
