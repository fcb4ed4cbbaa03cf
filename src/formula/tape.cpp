#include "formula/tape.hpp"

#include <algorithm>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "formula/expansion.hpp"
#include "formula/rules.hpp"

namespace esc {
namespace {

template <class Number>
constexpr bool kIsBig = std::is_same_v<Number, BigComplex>;
template <class Number>
constexpr bool kIsWide = std::is_same_v<Number, WideComplex>;

template <class Number>
void assign(Number& to, const Number& from) {
  if constexpr (kIsBig<Number>) {
    to.assign(from);
  } else {
    to = from;
  }
}

template <class Number>
Number constant_like(const Number& zero, const Graph& graph, Value constant) {
  if constexpr (kIsBig<Number>) {
    return exact_constant(graph, constant, zero.bits());
  } else {
    return Number(graph[constant].number);
  }
}

/// The node with its operands in the cheaper order. A real factor goes second, where it halves the
/// products; otherwise an operand that may be overwritten goes first.
Node arrange(Node node, const Graph& graph, bool a_is_spare) {
  if (node.op != Opcode::multiply && node.op != Opcode::add) return node;
  const bool scales =
      node.op == Opcode::multiply && (graph[node.a].is_real || graph[node.b].is_real);
  if (scales) node.op = Opcode::scale;
  if (scales ? !graph[node.b].is_real : !a_is_spare) std::swap(node.a, node.b);
  return node;
}

}  // namespace

template <class Number>
Tape<Number>::Tape(const Graph& graph, const std::vector<Assignment>& assignments, const Number& c,
                   const Number& zero, const std::vector<Value>& outputs,
                   const std::vector<Value>& rough_outputs)
    : slot_of_(graph.size()) {
  for (int k = 0; k < kVariables; ++k) add_slot(k == kC ? c : zero, k != kC);
  std::vector<Value> results(assignments.size());
  std::ranges::transform(assignments, results.begin(), &Assignment::value);
  results.insert(results.end(), outputs.begin(), outputs.end());
  const std::vector<Value> precise = graph.needed_by(results);
  results.insert(results.end(), rough_outputs.begin(), rough_outputs.end());
  const std::vector<Value> last_reader = graph.last_readers(results);

  for (Value v = 0; v < graph.size(); ++v) {
    if (last_reader[v] == kNone) continue;
    if (graph[v].a == kNone) {
      const bool is_variable = graph[v].op == Opcode::variable;
      slot_of_[v] =
          is_variable ? int{graph[v].variable} : add_slot(constant_like(zero, graph, v), false);
      continue;
    }
    const auto is_spare = [&](Value operand) {
      return last_reader[operand] == v && !graph[operand].depends_on_c_alone() &&
             (precise[v] == kNone) == (precise[operand] == kNone);
    };
    const Node node = arrange(graph[v], graph, is_spare(graph[v].a));
    const bool once = node.depends_on_c_alone();
    slot_of_[v] = is_spare(node.a)
                      ? slot_of_[node.a]
                      : (precise[v] == kNone ? add_slot(Number(std::complex<double>()), false)
                                             : add_slot(zero, !once));

    const Rules& rules = rules_of(node.op);
    Operation operation{nullptr, rules.evaluate, slot_of_[v], slot_of_[node.a],
                        slot_of_[node.b == kNone ? node.a : node.b]};
    if constexpr (kIsBig<Number>) operation.function = rules.deep.big;
    if constexpr (kIsWide<Number>) operation.function = rules.deep.wide;
    if ((kIsBig<Number> || kIsWide<Number>)&&operation.function == nullptr) {
      throw std::logic_error("this formula has an operation with no deep form");
    }
    once ? execute(operation) : operations_.push_back(operation);
  }

  // A result in a slot of its own changes places with its variable. Any other is first copied to
  // such a slot, since another assignment may yet need it, or overwrite it.
  for (const auto& [variable, value] : assignments) {
    int from = slot_of_[value];
    if (from == variable) continue;
    if (from < kVariables || graph[value].depends_on_c_alone() ||
        std::ranges::count(results, value) > 1) {
      copies_.emplace_back(add_slot(zero, true), from);
      from = copies_.back().first;
    }
    exchanges_.emplace_back(variable, from);
  }
}

template <class Number>
int Tape<Number>::add_slot(const Number& number, bool working) {
  const auto slot = static_cast<int>(slots_.size());
  slots_.push_back(number);
  if (working) working_.push_back(slot);
  return slot;
}

template <class Number>
inline void Tape<Number>::execute(const Operation& operation) {
  Number& out = slots_[operation.out];
  if constexpr (kIsBig<Number> || kIsWide<Number>) {
    if (operation.out != operation.a) assign(out, slots_[operation.a]);
    operation.function(out, slots_[operation.b]);
  } else {
    out = operation.evaluate(slots_[operation.a], slots_[operation.b]);
  }
}

template <class Number>
void Tape<Number>::run() {
  for (const Operation& operation : operations_) execute(operation);
  for (const auto& [to, from] : copies_) assign(slots_[to], slots_[from]);
  for (const auto& [to, from] : exchanges_) {
    if constexpr (kIsBig<Number>) {
      slots_[to].swap(slots_[from]);
    } else {
      slots_[to] = slots_[from];
    }
  }
}

template class Tape<std::complex<double>>;
template class Tape<WideComplex>;
template class Tape<BigComplex>;

}  // namespace esc
