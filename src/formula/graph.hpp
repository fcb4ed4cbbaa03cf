// The one description of a formula, from which everything else about it is derived.
//
// A graph lists operations in an order in which they can be run, and holds each only once. For
// z^3 + z^2·c it is
//
//     0: z    1: square 0    2: multiply 1, 0    3: c    4: multiply 1, 3    5: add 2, 4
//
// As a node is added, it learns from its operands and from rules.cpp what can be known without
// running it: whether it is real, which variables it depends on, and how fast it grows.
#pragma once

#include <complex>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "formula/opcode.hpp"

namespace esc {

/// The index of a node in its graph.
using Value = int;
/// An operand that is absent.
constexpr Value kNone = -1;

/// Whole powers up to this are written out as products.
constexpr int kLargestWholePower = 1024;

/// How a constant came about, where a double only comes near to it. Deep views work it out again
/// with all the digits they need.
struct Origin {
  Opcode op = Opcode::constant;  ///< an operation on the constants `a` and `b`,
  Value a = kNone, b = kNone;
  std::string text{};  ///< or else a decimal number, "pi" or "e"

  auto operator<=>(const Origin&) const = default;
};

struct Node {
  Opcode op = Opcode::constant;
  Value a = kNone, b = kNone;
  std::complex<double> number{};  ///< of a constant
  int origin = -1;                ///< its index in the graph; -1 if `number` is exact
  Variable variable = kZ;         ///< of a variable

  unsigned inputs = 0;  ///< bit k is set if it depends on variable k
  bool is_real = false;
  /// It has a complex derivative, so the derivative along one axis gives that along the other.
  bool is_holomorphic = true;
  bool has_fold = false;
  /// Its modulus grows as |z|^degree once z is large. NaN if it follows no such law.
  double degree = 0;
  /// It equals base^exponent, as z·z² is z³. Most nodes are their own base.
  Value base = kNone;
  int exponent = 1;

  [[nodiscard]] bool depends_on(Variable input) const { return ((inputs >> input) & 1) != 0; }
  /// Such a value, or a constant, is the same at every step of an orbit.
  [[nodiscard]] bool depends_on_c_alone() const { return (inputs & ~(1U << kC)) == 0; }
};

class Graph {
 public:
  Value constant(std::complex<double> number);
  Value rounded_constant(std::complex<double> number, const Origin& origin);
  Value variable(Variable variable);
  /// An operation on constants becomes a constant, and a whole power becomes squares and products.
  Value apply(Opcode op, Value a, Value b = kNone);

  bool operator==(const Graph& other) const {
    return known_ == other.known_ && origins_ == other.origins_;
  }

  [[nodiscard]] const Node& operator[](Value value) const { return nodes_[value]; }
  [[nodiscard]] const Origin& origin_of(Value constant) const {
    return origins_[nodes_[constant].origin];
  }
  [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }

  /// For each node, the last that reads it on the way to `results`. That is size() for a result,
  /// and kNone for a node that they don't need.
  [[nodiscard]] std::vector<Value> last_readers(std::span<const Value> results) const;
  /// For each node, itself if `results` need it, and otherwise kNone.
  [[nodiscard]] std::vector<Value> needed_by(std::span<const Value> results) const;

 private:
  Value whole_power(Value base, int exponent);
  void find_power(Node& node) const;
  Value add(Node node);

  std::vector<Node> nodes_;
  std::vector<Origin> origins_;
  std::map<std::tuple<Opcode, std::int64_t, std::int64_t, int>, Value> known_;
};

/// A graph and the node that is its value.
struct Expression {
  Graph graph;
  Value result = kNone;

  bool operator==(const Expression&) const = default;

  [[nodiscard]] const Node& root() const { return graph[result]; }
  /// Its degree, for a polynomial in z.
  [[nodiscard]] int power() const { return static_cast<int>(root().degree); }
};

/// A variable's next value.
struct Assignment {
  Variable variable;
  Value value;
};

}  // namespace esc
