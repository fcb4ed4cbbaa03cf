// Writes complex operations out in real arithmetic.
#pragma once

#include <array>
#include <vector>

#include "formula/real_graph.hpp"
#include "formula/tracking.hpp"

namespace esc {

struct Parts {
  Real x, y;
};

Real norm(Parts a);

/// The statistic after a step to `z`. Unless |z|² is sure to fit a double, `scales` must be set.
Real next_statistic(Statistic kind, Real statistic, Parts z, bool scales);

/// Lowers the nodes of one graph as they are asked for.
class Lowering {
 public:
  /// If it `scales`, quotients and moduli are kept from overflow by tricks on the bits of doubles.
  Lowering(const Graph& graph, const std::array<Parts, kVariables>& variables, bool scales = true)
      : graph_(graph), variables_(variables), scales_(scales), lowered_(graph.size()) {}

  /// Gives a node's value, which is then not computed.
  void bind(Value v, Parts parts) { lowered_[v] = {parts, Lowered::Form::leaf}; }

  Parts operator()(Value v) { return lower(v).parts; }

 private:
  /// A value, and how it was made. A sum fuses with a product, which decides its rounding.
  struct Lowered {
    enum class Form { missing, leaf, square, product, other };

    Parts parts;
    Form form = Form::missing;
    Parts a{}, b{};  ///< the factors
  };

  const Lowered& lower(Value v);
  Lowered lower_operation(const Node& node);
  static Lowered product(const Lowered& a, const Lowered& b);
  static Parts sum(const Lowered& a, const Lowered& b);

  const Graph& graph_;
  std::array<Parts, kVariables> variables_;
  bool scales_;
  std::vector<Lowered> lowered_;
};

}  // namespace esc
