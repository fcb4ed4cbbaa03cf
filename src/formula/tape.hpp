// Runs a graph on one point at a time, in any of the engine's scalar number types.
#pragma once

#include <complex>
#include <vector>

#include "base/big_complex.hpp"
#include "base/wide_complex.hpp"
#include "formula/graph.hpp"

namespace esc {

/// The operations that some assignments need, listed once and then run at each step. Copying a
/// long number is not free, so an operation overwrites its first operand if nothing else needs
/// that. What depends on c alone is computed only once.
///
/// `Number` is std::complex<double>, WideComplex or BigComplex. The last two take only operations
/// that have a DeepRule.
template <class Number>
class Tape {
 public:
  /// Every variable but c starts as `zero`, whose precision the steps then have. A tape with no
  /// assignments may have `outputs` instead. What only `rough_outputs` need is computed in the
  /// precision of a double.
  Tape(const Graph& graph, const std::vector<Assignment>& assignments, const Number& c,
       const Number& zero, const std::vector<Value>& outputs = {},
       const std::vector<Value>& rough_outputs = {});

  /// The value of one of those nodes, after a run.
  [[nodiscard]] const Number& output(Value value) const { return slots_[slot_of_[value]]; }

  Number& operator[](Variable variable) { return slots_[variable]; }
  const Number& operator[](Variable variable) const { return slots_[variable]; }

  /// Makes all the assignments at once. Other variables, c aside, are left undefined.
  void run();

  /// Calls `change` on each number that a step writes.
  template <class Change>
  void for_each_working_number(Change change) {
    for (const int slot : working_) change(slots_[slot]);
  }

 private:
  using Function = void (*)(Number&, const Number&);

  /// slots[out] = op(slots[a], slots[b])
  struct Operation {
    Function function;
    std::complex<double> (*evaluate)(std::complex<double>, std::complex<double>);
    int out, a, b;
  };

  int add_slot(const Number& number, bool working);
  void execute(const Operation& operation);

  std::vector<Number> slots_;  ///< the variables come first
  std::vector<int> slot_of_;   ///< each node
  std::vector<int> working_;
  std::vector<Operation> operations_;
  std::vector<std::pair<int, int>> copies_, exchanges_;  ///< to, from: how a step ends
};

extern template class Tape<std::complex<double>>;
extern template class Tape<WideComplex>;
extern template class Tape<BigComplex>;

}  // namespace esc
