#include "support/random_hybrid.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numbers>

#include "base/text.hpp"
#include "formula/named_formulas.hpp"
#include "formula/parser.hpp"

namespace esc::test {
namespace {

using Complex = std::complex<double>;

Complex run_opcodes(const std::vector<std::string>& opcodes, Complex z) {
  Complex stored = z;
  for (const std::string& opcode : opcodes) {
    if (opcode == "absx") z.real(std::abs(z.real()));
    if (opcode == "absy") z.imag(std::abs(z.imag()));
    if (opcode == "negx") z.real(-z.real());
    if (opcode == "negy") z.imag(-z.imag());
    if (opcode == "sqr") z *= z;
    if (opcode == "store") stored = z;
    if (opcode == "mul") z *= stored;
    if (!opcode.starts_with("rot")) continue;
    const float radians = std::stof(opcode.substr(4)) * std::numbers::pi_v<float> / 180;
    z *= Complex(std::cos(radians), std::sin(radians));
  }
  return z;
}

HybridStep random_term(std::mt19937& random, std::string& text) {
  constexpr std::array<Complex, 6> kFactors{1, 1, -1, 2, {0, 1}, {0.3, -0.7}};
  const auto flags = random() % 16;
  const auto power = static_cast<int>(random() % 12 == 0 ? 0 : 1 + random() % 3);
  const Complex factor = kFactors.at(random() % kFactors.size());
  text += fmt::format("{},{},{},{},{},{},{};", flags % 2, flags / 2 % 2, flags / 4 % 2, flags / 8,
                      power, factor.real(), factor.imag());
  return [=](Complex z) {
    const double x = flags % 2 == 1 ? std::abs(z.real()) : z.real();
    const double y = flags / 2 % 2 == 1 ? std::abs(z.imag()) : z.imag();
    Complex result = factor;
    for (int k = 0; k < power; ++k)
      result *= Complex(flags / 4 % 2 == 1 ? -x : x, flags >= 8 ? -y : y);
    return result;
  };
}

HybridStep random_line(std::mt19937& random, std::string& text) {
  text += '|';
  HybridStep one = random_term(random, text);
  const auto how = random() % 7;
  if (how > 3) {
    text += "0,0,0,0,0,0,0;0";
    return one;
  }
  const HybridStep two = random_term(random, text);
  text += std::to_string(how);
  return [=](Complex z) {
    return std::array{one(z) + two(z), one(z) - two(z), one(z) * two(z), one(z) / two(z)}.at(how);
  };
}

}  // namespace

RandomHybrid random_opcodes(std::mt19937& random) {
  const auto names = words_of("absx absy negx negy sqr sqr store mul mul rot");
  RandomHybrid hybrid;
  for (auto lines = 1 + random() % 3; lines > 0; --lines) {
    std::vector<std::string> opcodes(1 + random() % 7);
    for (std::string& opcode : opcodes) {
      opcode = names[random() % names.size()];
      if (opcode == "rot")
        opcode += fmt::format("{{{}}}", static_cast<double>(random() % 7200) / 10 - 360);
    }
    hybrid.text += fmt::format("[[formula]]\nopcodes = '{} add'\n", join(opcodes, " "));
    hybrid.steps.emplace_back([=](Complex z) { return run_opcodes(opcodes, z); });
  }
  return hybrid;
}

RandomHybrid random_hybrid_string(std::mt19937& random) {
  RandomHybrid hybrid{"UseHybridFormula: 1\nHybridFormula: 0", {}};
  for (auto groups = 1 + random() % 3; groups > 0; --groups) {
    const auto repeats = 1 + random() % 3;
    hybrid.text += fmt::format("/{}", repeats);
    HybridStep step = random_line(random, hybrid.text);
    if (random() % 2 == 0) {
      step = [first = step, second = random_line(random, hybrid.text)](Complex z) {
        return second(first(z));
      };
    }
    hybrid.steps.insert(hybrid.steps.end(), repeats, step);
  }
  hybrid.text += '\n';
  return hybrid;
}

bool takes_steps(const Fractal& fractal, const std::vector<HybridStep>& steps) {
  for (std::size_t n = 0; n < std::max(steps.size(), fractal.formulas.size()); ++n) {
    std::string text = fractal.formulas[n % fractal.formulas.size()];
    if (const NamedStep* named = named_formula(text)) text = named->expression(fractal.power);
    if (!text.ends_with("+c")) return false;
    text.resize(text.size() - 2);
    for (int k = 0; k < 9; ++k) {
      const Complex z = std::polar(0.93 + 0.017 * k, 0.2 + 0.71 * k);
      const Complex expected = steps[n % steps.size()](z);
      // A term less itself may be divided by.
      if (!std::isfinite(std::abs(expected))) continue;
      const Params value{{"w", fmt::format("{}+({})*i", z.real(), z.imag())}};
      const Complex found = parse_expression(replace_all(text, "z", "w"), value).root().number;
      if (!(std::abs(found - expected) <= 1e-10 * (1 + std::abs(expected)))) return false;
    }
  }
  return true;
}

}  // namespace esc::test
