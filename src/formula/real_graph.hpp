// A formula in real arithmetic, on its way from the complex graph to bytecode. Each operation is
// held once, and is simplified only in ways that leave its rounding alone.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "formula/bytecode.hpp"
#include "formula/graph.hpp"

namespace esc {

[[nodiscard]] int operand_count(Operation op);

struct RealNode {
  enum class Kind : std::uint8_t {
    constant,
    input,
    operation,
    imaginary_part,  ///< of the call just before it, which is its operand
  };

  Kind kind = Kind::operation;
  Operation op = Operation::copy;
  Opcode function = Opcode::constant;  ///< of a call
  std::array<Value, 4> in{kNone, kNone, kNone, kNone};
  double number = 0;         ///< of a constant
  int home = 0;              ///< the register of an input
  bool is_invariant = true;  ///< it is the same at every step of an orbit
};

class RealGraph;

/// A node with arithmetic.
struct Real {
  RealGraph* graph = nullptr;
  Value value = kNone;

  [[nodiscard]] Real constant(double number) const;
  /// The constant with these bits.
  [[nodiscard]] Real pattern(std::uint64_t bits) const;
  /// With no simplification.
  [[nodiscard]] Real apply(Operation op, Real b = {nullptr, kNone},
                           Real c = {nullptr, kNone}) const;
  /// Its value, if it is a constant.
  [[nodiscard]] std::optional<double> number() const;
};

Real operator-(Real a);
Real operator+(Real a, Real b);
Real operator-(Real a, Real b);
Real operator*(Real a, Real b);
Real operator/(Real a, Real b);
/// a·b + c, rounded once.
Real mul_add(Real a, Real b, Real c);
Real abs(Real a);
/// `a`, negated where `b` has its sign bit set.
Real times_sign(Real a, Real b);

class RealGraph {
 public:
  /// Leaving out 0·x and x + 0 is what makes real values cheap. It can change the sign of a zero,
  /// which shows only on a function's branch cut, so formulas with calls keep such terms.
  explicit RealGraph(bool drops_zeros) : drops_zeros_(drops_zeros) {}

  Real constant(double number);
  Real input(int home, bool is_invariant);
  Real apply(Operation op, Value a, Value b, Value c);
  /// Returns the real and the imaginary part.
  std::array<Real, 2> call(Opcode function, const std::array<Value, 4>& operands);

  [[nodiscard]] const RealNode& operator[](Value value) const { return nodes_[value]; }
  [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }
  [[nodiscard]] bool drops_zeros() const { return drops_zeros_; }

 private:
  using Key =
      std::tuple<RealNode::Kind, Operation, Opcode, std::array<Value, 4>, std::uint64_t, int>;

  Real add(RealNode node);

  bool drops_zeros_;
  std::vector<RealNode> nodes_;
  std::map<Key, Value> known_;
};

}  // namespace esc
