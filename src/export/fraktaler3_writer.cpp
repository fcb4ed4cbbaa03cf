// Writes Fraktaler 3's .f3.toml. Its programs have z and one stored value, so a product can be
// written only if one factor is a power of the stored value, and the other is made from that value
// with no further `store`.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "export/hybrid_reader.hpp"
#include "export/writers.hpp"
#include "import/fraktaler3_opcodes.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

/// Opcodes, each with a space after it; nothing if there is no such program.
using Opcodes = std::optional<std::string>;

Opcodes operator+(const Opcodes& first, const Opcodes& second) {
  return first && second ? Opcodes(*first + *second) : std::nullopt;
}

double error_of(float degrees, std::complex<double> factor) {
  return std::abs(opcode_rotation(degrees) - factor);
}

/// The angle near `degrees` whose `rot` comes nearest to the factor, with as few digits as do that.
float angle_near(double degrees, std::complex<double> factor) {
  std::vector<float> angles(6);
  for (int decimals = 0; decimals < std::ssize(angles); ++decimals) {
    angles[decimals] = static_cast<float>(parse_double(fmt::format("{:.{}f}", degrees, decimals)));
  }
  for (int k = -8; k <= 8; ++k) angles.push_back(static_cast<float>(degrees * (1 + k * 0x1p-25)));
  return std::ranges::min(angles, {}, [&](float angle) { return error_of(angle, factor); });
}

/// Further half turns change the roundings, and a sign makes up for them.
Opcodes exact_turn(std::complex<double> factor, double degrees) {
  for (const int halves : {0, 1, -1, 2, -2, 3, -3, 4, -4}) {
    const bool opposite = halves % 2 != 0;
    const std::complex<double> wanted = opposite ? -factor : factor;
    const float angle = angle_near(degrees + 180 * halves, wanted);
    if (error_of(angle, wanted) > 0) continue;
    return fmt::format("rot{{{}}} {}", angle, opposite ? "negx negy " : "");
  }
  return std::nullopt;
}

/// With `mul`s, the value must be the stored one.
std::string power_opcodes(std::int64_t power) {
  if (power == 1) return "";
  return power_opcodes(power / 2) + (power % 2 == 1 ? "sqr mul " : "sqr ");
}

/// What the stored value is, while some opcodes run.
enum class Store { free, holds_value, holds_other };

class StepWriter {
 public:
  explicit StepWriter(const Place& place) : place_(place) {}

  /// From z.
  [[nodiscard]] Opcodes program(const HybridTerm& term) const {
    if (term.power == 0) return std::nullopt;
    if (!term.base) return apply(term, {}, Store::free);
    const HybridTerm inner = term.inner();
    const HybridBase& base = *term.base;
    if (base.how != Combine::none && base.how != Combine::multiply) return std::nullopt;
    return (base.how == Combine::none ? program(inner) : product(base.a, base.b)) +
           apply(term, inner, Store::free);
  }

 private:
  [[nodiscard]] Opcodes product(const HybridTerm& a, const HybridTerm& b) const {
    for (const auto& [made, multiplier] : {std::pair(a, b), std::pair(b, a)}) {
      for (const HybridTerm& stored : roots_of(multiplier)) {
        const Opcodes rest = multiply(made, multiplier, stored);
        if (rest) return program(stored) + Opcodes("store ") + rest;
      }
    }
    // z³·fold(z)³ can be written only as (z·fold(z))³.
    const std::int64_t shared = std::gcd(a.power, b.power);
    if (shared == 1 || a.factor != 1.0 || b.factor != 1.0) return std::nullopt;
    return product(root(a, shared), root(b, shared)) + raise(shared, Store::free);
  }

  static HybridTerm root(const HybridTerm& term, std::int64_t degree) {
    return FoldedPower{term.fold, term.power / degree}.of(term.inner());
  }

  /// The values of which the term is a power.
  static std::vector<HybridTerm> roots_of(const HybridTerm& term) {
    std::vector<HybridTerm> roots{term};
    for (std::int64_t degree = 2; degree <= term.power && term.factor == 1.0; ++degree) {
      if (term.power % degree == 0) roots.push_back(root(term, degree));
    }
    return roots;
  }

  /// From the stored value to made · multiplier.
  [[nodiscard]] Opcodes multiply(const HybridTerm& made, const HybridTerm& multiplier,
                                 const HybridTerm& stored) const {
    const auto power = as_folded_power(multiplier, stored);
    if (!power || power->fold != Fold() || power->power == 0) return std::nullopt;
    Opcodes opcodes = from_stored(made, stored);
    for (std::int64_t k = 0; k < power->power && opcodes; ++k) *opcodes += "mul ";
    return opcodes + turn(power->factor);
  }

  /// With no `store`.
  [[nodiscard]] Opcodes from_stored(const HybridTerm& term, const HybridTerm& stored) const {
    if (Opcodes direct = apply(term, stored, Store::holds_value)) return direct;
    if (!term.base) return std::nullopt;
    const HybridBase& base = *term.base;
    Opcodes inner;
    if (base.how == Combine::none) inner = from_stored(base.a, stored);
    if (base.how == Combine::multiply) inner = multiply(base.a, base.b, stored);
    if (base.how == Combine::multiply && !inner) inner = multiply(base.b, base.a, stored);
    return inner + apply(term, term.inner(), Store::holds_other);
  }

  /// From `value` to `term`, by a fold, a power and a turn.
  [[nodiscard]] Opcodes apply(const HybridTerm& term, const HybridTerm& value, Store store) const {
    const auto step = as_folded_power(term, value);
    if (!step || step->power == 0) return std::nullopt;
    const Fold fold = step->fold;
    const std::string absolutes =
        std::string(fold.abs_x ? "absx " : "") + (fold.abs_y ? "absy " : "");
    if (store == Store::holds_value && !absolutes.empty()) store = Store::holds_other;
    // A mirror may come on either side of a power. Before it, it would part z from the stored
    // value.
    const Opcodes mirror(fold.neg_y ? "negy " : "");
    const Opcodes power = raise(step->power, store);
    return Opcodes(absolutes) + (store == Store::holds_value ? power + mirror : mirror + power) +
           turn(step->factor);
  }

  static Opcodes raise(std::int64_t power, Store store) {
    if (std::has_single_bit(static_cast<std::uint64_t>(power)) || store == Store::holds_value) {
      return power_opcodes(power);
    }
    return store == Store::free ? Opcodes("store " + power_opcodes(power)) : std::nullopt;
  }

  [[nodiscard]] Opcodes turn(std::complex<double> factor) const {
    if (factor == 1.0) return "";
    if (factor == -1.0) return "negx negy ";
    const double degrees = std::arg(factor) * 180 / std::numbers::pi;
    if (Opcodes exact = exact_turn(factor, degrees)) return exact;
    const float angle = angle_near(degrees, factor);
    const double error = error_of(angle, factor);
    if (error > 1e-6 || !place_.tolerates(error)) {
      refuse("the factor {}{:+}i, as {}", factor.real(), factor.imag(),
             error > 1e-6 ? "it has only turns, whose modulus is 1"
                          : "rounding it to floats would move a view this deep");
    }
    return fmt::format("rot{{{}}} ", angle);
  }

  const Place& place_;
};

/// Its reader passes over a whole number where it expects a real one.
std::string toml_real(double value) {
  const std::string text = format_real(value == 0 ? 0 : value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

}  // namespace

std::string write_fraktaler3(const Scene& scene, const Place& place) {
  if (place.seed != 0.0)
    refuse("--start {}, as its orbits begin at 0", excerpt(scene.fractal.start));
  const View& view = scene.view;
  std::string text = fmt::format(
      "program = \"fraktaler-3\"\nversion = \"3.1\"\n"
      "location.real = \"{}\"\nlocation.imag = \"{}\"\nlocation.zoom = \"{}\"\n",
      place.center.re, place.center.im, place.zoom);
  // Each of these would cut orbits short at its default.
  for (const char* limit : {"iterations", "maximum_reference_iterations",
                            "maximum_perturb_iterations", "maximum_bla_steps"}) {
    text += fmt::format("bailout.{} = {}\n", limit, place.max_iter);
  }
  text += fmt::format(
      "bailout.escape_radius = {}\nimage.width = {}\nimage.height = {}\nimage.subframes = {}\n",
      toml_real(place.bailout), scene.image.width, scene.image.height,
      scene.image.aa * scene.image.aa);
  text += fmt::format(
      "transform.reflect = {}\ntransform.rotate = {}\n"
      "transform.stretch_angle = {}\ntransform.stretch_amount = {}\n",
      view.flip, toml_real(view.flip ? -view.rotate : view.rotate), toml_real(view.stretch.angle),
      toml_real(100 * std::log2(view.stretch.factor)));
  for (const PlaceStep& step : place.steps) {
    const Opcodes opcodes = StepWriter(place).program(step.term);
    if (!opcodes) {
      refuse("the formula {}, which its opcodes can't spell", excerpt(step.formula));
    }
    text += fmt::format("\n[[formula]]\nopcodes = \"{}add\"\n", *opcodes);
  }
  return text;
}

}  // namespace esc
