// The graph is read from its leaves up. Besides whole terms it has parts of them, such as
// -i·abs(im(w)). A part means nothing alone, but the sum of a real and an imaginary one is a fold.
#include "export/hybrid_reader.hpp"

#include <cmath>
#include <variant>
#include <vector>

namespace esc {
namespace {

using Complex = std::complex<double>;

/// factor · re(of), or im, or the absolute value of either.
struct Part {
  HybridTerm of;
  bool imaginary = false;
  bool absolute = false;
  Complex factor = 1;
};

/// Something plus c.
struct Step {
  HybridTerm term;
};

/// The first is for what no hybrid can hold.
using Piece = std::variant<std::monostate, HybridTerm, Part, Step>;

Part part_of(const HybridTerm& term, bool imaginary) {
  if (term.power != 1 || !term.is_unscaled()) return {term, imaginary};
  // So that re(fold(z)) goes with im(z).
  const Fold fold = term.fold;
  return {term.inner(), imaginary, imaginary ? fold.abs_y : fold.abs_x,
          imaginary && fold.neg_y ? -term.factor : term.factor};
}

Piece absolute(Part part) {
  if (part.factor != 1.0 && part.factor != -1.0) return {};
  part.absolute = true;
  part.factor = 1;
  return part;
}

Piece times(Piece piece, Complex factor) {
  if (const auto* term = std::get_if<HybridTerm>(&piece)) return scaled(*term, factor);
  // The product of any other two factors might be rounded.
  const auto is_quarter_turn = [](Complex k) { return k * k == 1.0 || k * k == -1.0; };
  auto* part = std::get_if<Part>(&piece);
  if (part == nullptr || (!is_quarter_turn(factor) && !is_quarter_turn(part->factor))) return {};
  part->factor *= factor;
  return piece;
}

Piece joined(const Part& x, const Part& y) {
  if (x.imaginary && !y.imaginary) return joined(y, x);
  const Complex upright(-x.factor.imag(), x.factor.real());
  if (x.imaginary == y.imaginary || x.of != y.of || (y.factor != upright && y.factor != -upright)) {
    return {};
  }
  return scaled(folded(x.of, {x.absolute, y.absolute, false, y.factor != upright}), x.factor);
}

Piece sum(const Piece& a, Combine how, const Piece& b) {
  const auto* step = std::get_if<Step>(&a);
  const auto* later_step = how == Combine::add ? std::get_if<Step>(&b) : nullptr;
  if (step != nullptr || later_step != nullptr) {
    const Piece rest = step != nullptr ? sum(step->term, how, b) : sum(a, how, later_step->term);
    const auto* term = std::get_if<HybridTerm>(&rest);
    return term != nullptr ? Piece(Step{*term}) : Piece();
  }
  if (std::holds_alternative<HybridTerm>(a) && std::holds_alternative<HybridTerm>(b)) {
    return combined(std::get<HybridTerm>(a), how, std::get<HybridTerm>(b));
  }
  if (!std::holds_alternative<Part>(a) || !std::holds_alternative<Part>(b)) return {};
  return joined(std::get<Part>(a), std::get<Part>(times(b, how == Combine::add ? 1 : -1)));
}

Piece product(const Piece& a, Combine how, const Piece& b) {
  const auto* left = std::get_if<HybridTerm>(&a);
  const auto* right = std::get_if<HybridTerm>(&b);
  if (left != nullptr && right != nullptr) return combined(*left, how, *right);
  if (how != Combine::multiply) return {};
  if (left != nullptr && left->power == 0) return times(b, left->factor);
  return right != nullptr && right->power == 0 ? times(a, right->factor) : Piece();
}

Piece function_of(Opcode op, const HybridTerm& term) {
  switch (op) {
    case Opcode::square: return raised(term, 2);
    case Opcode::conj: return folded(term, {.neg_y = true});
    case Opcode::fold: return folded(term, {.abs_x = true, .abs_y = true});
    case Opcode::re: return part_of(term, false);
    case Opcode::im: return part_of(term, true);
    default: return {};
  }
}

Piece piece_of(const Node& node, const std::vector<Piece>& pieces) {
  switch (node.op) {
    case Opcode::constant:
      return std::isfinite(std::abs(node.number)) ? Piece(constant_term(node.number)) : Piece();
    case Opcode::variable:
      if (node.variable == kC) return Step{constant_term(0)};
      return node.variable == kZ ? Piece(HybridTerm()) : Piece();
    case Opcode::negate: return times(pieces[node.a], -1);
    case Opcode::add: return sum(pieces[node.a], Combine::add, pieces[node.b]);
    case Opcode::subtract: return sum(pieces[node.a], Combine::subtract, pieces[node.b]);
    case Opcode::multiply: return product(pieces[node.a], Combine::multiply, pieces[node.b]);
    case Opcode::divide: return product(pieces[node.a], Combine::divide, pieces[node.b]);
    default: break;
  }
  const Piece& operand = pieces[node.a];
  if (const auto* term = std::get_if<HybridTerm>(&operand)) return function_of(node.op, *term);
  const auto* part = std::get_if<Part>(&operand);
  const bool drops_sign = node.op == Opcode::abs || node.op == Opcode::fold;
  return part != nullptr && drops_sign ? absolute(*part) : Piece();
}

}  // namespace

std::optional<HybridTerm> as_hybrid(const Expression& step) {
  std::vector<Piece> pieces;
  for (Value value = 0; value <= step.result; ++value) {
    pieces.push_back(piece_of(step.graph[value], pieces));
  }
  const auto* whole = std::get_if<Step>(&pieces.back());
  return whole != nullptr ? std::optional(whole->term) : std::nullopt;
}

std::optional<FoldedPower> as_folded_power(const HybridTerm& term, const HybridTerm& value) {
  if (term.power == 0) return FoldedPower{{}, 0, term.factor};
  // The value's own power may be part of the term's, and its factor may be all of the term's.
  const std::int64_t rest =
      value.power > 0 && term.power % value.power == 0 ? term.power / value.power : term.power;
  for (const std::int64_t power : {rest, term.power}) {
    if (power * value.power > kLargestWholePower) continue;
    for (const bool absolute_x : {false, true}) {
      for (const int flags : {0, 1, 2, 3}) {
        for (const Complex factor : {Complex(1), Complex(-1), term.factor, -term.factor}) {
          const FoldedPower step{{absolute_x, flags >= 2, false, flags % 2 == 1}, power, factor};
          if (step.of(value) == term) return step;
        }
      }
    }
  }
  return std::nullopt;
}

}  // namespace esc
