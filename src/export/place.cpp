#include "export/place.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "base/big_float.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "export/hybrid_reader.hpp"
#include "formula/named_formulas.hpp"
#include "formula/parser.hpp"
#include "scene/bounds.hpp"
#include "scene/fractal.hpp"
#include "scene/frame.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

/// Adds the numbers that are written in the text. False if one of them has more digits than a
/// double holds.
bool add_numbers(std::string_view text, std::set<double>& numbers) {
  while (true) {
    const std::size_t first = text.find_first_of(".0123456789");
    if (first == std::string_view::npos) return true;
    text.remove_prefix(first);
    double value = 0;
    const auto length = static_cast<std::size_t>(
        std::from_chars(text.data(), text.data() + text.size(), value).ptr - text.data());
    const auto bits = static_cast<std::int64_t>(4 * length + 128);
    const BigFloat typed(std::string(text.substr(0, length)), bits);
    if (mpfr_cmp_d(typed, value) != 0) return false;
    numbers.insert(value);
    text.remove_prefix(length);
  }
}

/// Deep views take a constant with all its digits. One that was worked out, as pi/3 is, has been
/// rounded, unless it came to a short fraction such as 1/2.
bool has_exact_constants(const std::string& text, const Params& params) {
  std::set<double> written;
  if (!add_numbers(text, written)) return false;
  for (const std::string& name : params_used_by(text, params)) {
    if (!add_numbers(params.at(name), written)) return false;
  }
  const auto is_exact = [&](double part) {
    return written.contains(std::abs(part)) || std::fmod(part, 0x1p-20) == 0;
  };
  const Graph graph = parse_expression(text, params).graph;
  for (Value value = 0; value < graph.size(); ++value) {
    if (!is_exact(graph[value].number.real()) || !is_exact(graph[value].number.imag()))
      return false;
  }
  return true;
}

PlaceStep step_of(const std::string& formula, const Fractal& fractal, const Place& place) {
  const NamedStep* named = named_formula(formula);
  if (named != nullptr && (fractal.power < 1 || fractal.power != std::floor(fractal.power))) {
    refuse("--power {}, as it has only whole powers from 1 up", fractal.power);
  }
  const std::string text = named != nullptr ? named->expression(fractal.power) : formula;
  const auto term = as_hybrid(parse_expression(text, fractal.params));
  if (!term) {
    refuse("the formula {}, which is not c plus folds and whole powers of z", excerpt(formula));
  }
  if (!place.tolerates(0x1p-53) && !has_exact_constants(text, fractal.params)) {
    refuse("the constants of {}, as rounding them to doubles would move a view this deep",
           excerpt(formula));
  }
  return {*term, formula};
}

void read_start(const Fractal& fractal, Place& place) {
  if (fractal.start.empty() && is_built_in(fractal.formulas.front())) return;
  const std::string text = fractal.start.empty() ? "z" : fractal.start;
  const Node start = parse_expression(text, fractal.params).root();
  if (start.op == Opcode::constant) {
    if (!has_exact_constants(text, fractal.params) && !place.tolerates(0x1p-53)) {
      refuse("--start {}, as rounding it to doubles would move a view this deep", excerpt(text));
    }
    place.seed = start.number;
    return;
  }
  const bool is_pixel =
      start.op == Opcode::variable && (start.variable == kZ || start.variable == kC);
  if (!is_pixel || !keeps_zero(place.steps.back().term)) {
    refuse("--start {}, as its orbits begin at a constant", excerpt(is_pixel ? "auto" : text));
  }
  place.lead = 1;
  std::rotate(place.steps.begin(), place.steps.end() - 1, place.steps.end());
}

}  // namespace

bool Place::tolerates(double error) const { return error == 0 || FloatExp(error * 1000) < spacing; }

Place place_of(const Scene& scene) {
  const Fractal& fractal = scene.fractal;
  if (fractal.julia) refuse("--julia, as it draws no Julia sets");
  if (tolerance_of(fractal) > 0) refuse("orbits that converge, as it stops only those that escape");
  if (!has_square_pixels(scene)) refuse("--bounds whose pixels are not square");
  const Frame frame = frame_of(scene);
  Place place;
  place.center = frame.center;
  place.zoom = scene.view.zoom.value_or(to_decimal(frame.zoom()));
  place.spacing = {frame.pixel() / frame.narrowing, frame.exponent};
  for (const std::string& formula : fractal.formulas) {
    place.steps.push_back(step_of(formula, fractal, place));
  }
  read_start(fractal, place);
  place.max_iter = std::min(fractal.max_iter.value_or(0) + place.lead, kMaxIterations);
  place.bailout = fractal.bailout.value_or(dynamics_of(fractal).default_bailout);
  if (std::isinf(place.bailout)) refuse("--bailout inf");
  return place;
}

}  // namespace esc
