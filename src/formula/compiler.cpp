#include "formula/compiler.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <tuple>
#include <utility>

#include "base/error.hpp"

namespace esc {
namespace {

/// A fixed register, a constant, or the result of an operation: an index into Graph's nodes.
using Value = int;
/// A derivative that is zero, and an operand that is absent.
constexpr Value kNone = -1;

struct Node {
  Opcode op = Opcode::copy;
  Value a = kNone, b = kNone, c = kNone;
  int home = -1;  ///< the register of a variable or constant
};

/// Operations in single-assignment form, each made once however often it is asked for.
class Graph {
 public:
  explicit Graph(Program& program) : program_(program) {
    for (int r = 0; r < kFixedRegisters; ++r) nodes.push_back({.home = r});
  }

  Value number(std::complex<double> value) {
    auto& pool = program_.constants;
    const auto index = std::find(pool.begin(), pool.end(), value) - pool.begin();
    if (index == std::ssize(pool)) pool.push_back(value);
    const int home = kFixedRegisters + static_cast<int>(index);
    return intern({Opcode::copy, kNone, home, kNone}, {.home = home});
  }

  Value apply(Opcode op, Value a, Value b = kNone, Value c = kNone) {
    if (op == Opcode::multiply && a == b) return apply(Opcode::square, a);
    // The later value goes first, where it can stay in registers.
    if (op == Opcode::multiply && nodes[a].home >= 0 && nodes[b].home < 0) return apply(op, b, a);
    if (op == Opcode::multiply && is_real_number(a)) return apply(Opcode::scale, b, a);
    if (op == Opcode::multiply && is_real_number(b)) return apply(Opcode::scale, a, b);
    if (op == Opcode::subtract && nodes[b].home >= kFixedRegisters)
      return apply(Opcode::add, a, number(-program_.constants[nodes[b].home - kFixedRegisters]));
    if (op == Opcode::subtract && nodes[a].op == Opcode::square)
      return apply(Opcode::square_subtract, nodes[a].a, b);
    if (op == Opcode::add) {
      // Fusing halves the passes over the block, and gives the built-in kernels' very arithmetic.
      for (const auto& [product, addend] : {std::pair(a, b), std::pair(b, a)}) {
        const Node node = nodes[product];
        if (node.op == Opcode::square) return apply(Opcode::square_add, node.a, addend);
        if (node.op == Opcode::multiply) return apply(Opcode::multiply_add, node.a, node.b, addend);
      }
    }
    return intern({op, a, b, c}, {op, a, b, c});
  }

  Value whole_power(Value base, int power) {
    if (power < 0) return apply(Opcode::divide, number(1), whole_power(base, -power));
    if (power <= 1) return power == 0 ? number(1) : base;
    if (power % 2 == 0) return apply(Opcode::square, whole_power(base, power / 2));
    return apply(Opcode::multiply, whole_power(base, power - 1), base);
  }

  std::vector<Node> nodes;

 private:
  using Key = std::tuple<Opcode, Value, Value, Value>;

  [[nodiscard]] bool is_real_number(Value v) const {
    const int home = nodes[v].home;
    return home >= kFixedRegisters && program_.constants[home - kFixedRegisters].imag() == 0;
  }

  Value intern(const Key& key, const Node& node) {
    const auto [entry, added] = known_.try_emplace(key, static_cast<Value>(nodes.size()));
    if (added) nodes.push_back(node);
    return entry->second;
  }

  Program& program_;
  std::map<Key, Value> known_;
};

Opcode opcode_of(Operator op) {
  switch (op) {
    case Operator::negate: return Opcode::negate;
    case Operator::exp: return Opcode::exp;
    case Operator::log: return Opcode::log;
    case Operator::sqrt: return Opcode::sqrt;
    case Operator::sin: return Opcode::sin;
    case Operator::cos: return Opcode::cos;
    case Operator::tan: return Opcode::tan;
    case Operator::sinh: return Opcode::sinh;
    case Operator::cosh: return Opcode::cosh;
    case Operator::tanh: return Opcode::tanh;
    case Operator::conj: return Opcode::conj;
    case Operator::re: return Opcode::re;
    case Operator::im: return Opcode::im;
    case Operator::abs: return Opcode::abs;
    case Operator::fold: return Opcode::fold;
    case Operator::add: return Opcode::add;
    case Operator::subtract: return Opcode::subtract;
    case Operator::multiply: return Opcode::multiply;
    case Operator::divide: return Opcode::divide;
    default: return Opcode::power;
  }
}

/// A value and its derivative along one direction of the image.
struct Dual {
  Value value = kNone;
  Value slope = kNone;
};

/// Translates expressions, differentiating forwards; what is not used is dropped later.
struct Translator {
  Graph& graph;
  Dual z, c, zprev;

  Dual translate(const Term& term) {
    switch (term.op) {
      case Operator::constant: return {graph.number(term.value)};
      case Operator::z: return z;
      case Operator::c: return c;
      case Operator::zprev: return zprev;
      case Operator::n: return {kN};
      default: break;
    }
    const Dual a = translate(*term.left);
    if (term.op == Operator::power && term.right->op == Operator::constant) {
      const std::complex<double> power = term.right->value;
      if (power == std::round(power.real()) && std::abs(power) <= 1024) {
        const int p = static_cast<int>(power.real());
        const Value factor = times(graph.number(p), graph.whole_power(a.value, p - 1));
        return {graph.whole_power(a.value, p), times(factor, a.slope)};
      }
    }
    const Dual b = term.right ? translate(*term.right) : Dual{};
    const Opcode op = opcode_of(term.op);
    const Value value = graph.apply(op, a.value, b.value);
    return {value, a.slope == kNone && b.slope == kNone ? kNone : slope(op, value, a, b)};
  }

  Value of(Opcode op, Value a) { return a == kNone ? kNone : graph.apply(op, a); }
  Value times(Value a, Value b) {
    return a == kNone || b == kNone ? kNone : graph.apply(Opcode::multiply, a, b);
  }
  Value over(Value a, Value b) { return a == kNone ? kNone : graph.apply(Opcode::divide, a, b); }
  Value plus(Value a, Value b) {
    return a == kNone || b == kNone ? std::max(a, b) : graph.apply(Opcode::add, a, b);
  }
  Value minus(Value a, Value b) { return plus(a, of(Opcode::negate, b)); }

  Value slope(Opcode op, Value value, Dual a, Dual b) {
    switch (op) {
      case Opcode::add: return plus(a.slope, b.slope);
      case Opcode::subtract: return minus(a.slope, b.slope);
      case Opcode::multiply: return plus(times(a.slope, b.value), times(a.value, b.slope));
      case Opcode::divide: return over(minus(a.slope, times(value, b.slope)), b.value);
      case Opcode::power:
        return times(value, plus(times(b.value, over(a.slope, a.value)),
                                 times(of(Opcode::log, a.value), b.slope)));
      case Opcode::exp: return times(value, a.slope);
      case Opcode::log: return over(a.slope, a.value);
      case Opcode::sqrt: return over(a.slope, plus(value, value));
      case Opcode::sin: return times(of(Opcode::cos, a.value), a.slope);
      case Opcode::cos: return of(Opcode::negate, times(of(Opcode::sin, a.value), a.slope));
      case Opcode::tan: return times(plus(times(value, value), graph.number(1)), a.slope);
      case Opcode::sinh: return times(of(Opcode::cosh, a.value), a.slope);
      case Opcode::cosh: return times(of(Opcode::sinh, a.value), a.slope);
      case Opcode::tanh: return times(minus(graph.number(1), times(value, value)), a.slope);
      case Opcode::abs:
        return over(of(Opcode::re, times(of(Opcode::conj, a.value), a.slope)), value);
      case Opcode::fold: return graph.apply(Opcode::fold_like, a.slope, a.value);
      default: return of(op, a.slope);  // the linear ones
    }
  }
};

bool mentions(const Term& term, std::initializer_list<Operator> operators) {
  return std::ranges::count(operators, term.op) > 0 ||
         (term.left && mentions(*term.left, operators)) ||
         (term.right && mentions(*term.right, operators));
}

bool mentions(const Dynamics& dynamics, std::initializer_list<Operator> operators) {
  return mentions(*dynamics.start, operators) ||
         std::ranges::any_of(dynamics.steps,
                             [&](auto& step) { return mentions(*step, operators); });
}

/// New values for state registers, which are stored in this order.
using Assignments = std::vector<std::pair<int, Value>>;

/// The nodes that `assignments` depend on, each with the last node that reads it.
std::map<Value, Value> last_readers(const Graph& graph, const Assignments& assignments) {
  const auto end = static_cast<Value>(graph.nodes.size());
  std::map<Value, Value> readers;
  for (const auto& assignment : assignments) readers[assignment.second] = end;
  for (Value v = end - 1; v >= 0; --v) {
    if (!readers.contains(v)) continue;
    const Node& node = graph.nodes[v];
    for (const Value operand : {node.a, node.b, node.c}) {
      if (operand != kNone) readers.try_emplace(operand, v);
    }
  }
  return readers;
}

/// Lets each light instruction take over the result of a light one before it.
void chain(std::span<Instruction> code, int first_temporary) {
  for (auto next = code.begin(); next != code.end() && ++next != code.end();) {
    Instruction& before = next[-1];
    if (before.op > kLastLightOpcode || next->op > kLastLightOpcode) continue;
    // Only sums: a product's rounding depends on the order of its factors.
    if (next->b == before.out && (next->op == Opcode::add || next->op == Opcode::subtract)) {
      std::swap(next->a, next->b);
      if (next->op == Opcode::subtract) next->op = Opcode::subtract_from;
    }
    if (next->a != before.out) continue;
    next->loads = false;
    before.stores = before.out < first_temporary;
    for (auto later = next; later != code.end() && !before.stores; ++later) {
      before.stores = (later != next && later->a == before.out) || later->b == before.out ||
                      later->c == before.out;
      if (later->out == before.out) break;
    }
  }
}

/// Appends a routine, giving each temporary a register that is free at the time.
void emit(const Graph& graph, const Assignments& assignments, Program& program) {
  const std::map<Value, Value> readers = last_readers(graph, assignments);
  const int first_temporary = kFixedRegisters + static_cast<int>(program.constants.size());
  std::map<Value, int> place{{kNone, 0}};
  std::vector<int> spare;
  int fresh = first_temporary;
  const auto append = [&](Opcode op, int out, Value a, Value b, Value c) {
    const auto reg = [](int r) { return static_cast<std::uint16_t>(r); };
    program.code.push_back({op, reg(out), reg(place[a]), reg(place[b]), reg(place[c])});
  };

  for (const auto& [v, last_reader] : readers) {
    const Node& node = graph.nodes[v];
    if (node.home >= 0) {
      place[v] = node.home;
      continue;
    }
    for (const Value operand : {node.a, node.b, node.c}) {
      if (place[operand] >= first_temporary && readers.at(operand) == v &&
          std::ranges::count(spare, place[operand]) == 0) {
        spare.push_back(place[operand]);
      }
    }
    if (spare.empty()) spare.push_back(fresh++);
    // A routine with one result writes it in place.
    const bool direct = assignments.size() == 1 && assignments.front().second == v;
    place[v] = direct ? assignments.front().first : spare.back();
    spare.pop_back();
    append(node.op, place[v], node.a, node.b, node.c);
  }
  for (const auto& [target, v] : assignments) {
    if (place[v] != target) append(Opcode::copy, target, v, kNone, kNone);
    program.state |= 1U << target;
  }
  chain(std::span(program.code).subspan(program.routine_begin.back()), first_temporary);
  program.registers = std::max(program.registers, fresh);
  program.routine_begin.push_back(static_cast<int>(program.code.size()));
}

class Compiler {
 public:
  Compiler(const Dynamics& dynamics, Tracking tracking, Program& program)
      : dynamics_(dynamics),
        tracking_(tracking),
        graph_(program),
        // Without a degree, smoothing interpolates between the last two values.
        keeps_previous_(tracking.previous || dynamics.degree == 0 ||
                        mentions(dynamics, {Operator::zprev})) {
    // One derivative gives the other where the formula is holomorphic.
    const bool holomorphic = !mentions(
        dynamics, {Operator::conj, Operator::re, Operator::im, Operator::abs, Operator::fold});
    tangents_ = tracking.derivative ? (holomorphic ? 1 : 2) : 0;
  }

  Assignments routine(const Term& term, bool is_start) {
    const Value zero = graph_.number(0);
    const Value z = translate(term, is_start, 0).value;
    Assignments assignments;
    if (keeps_previous_) assignments.emplace_back(kZPrev, keep(is_start ? zero : kZ));
    assignments.emplace_back(kZ, keep(z));
    for (int axis = 0; axis < tangents_; ++axis) {
      if (keeps_previous_) {
        assignments.emplace_back(kPrevTangentX + axis, keep(is_start ? zero : kTangentX + axis));
      }
      const Value slope = translate(term, is_start, axis).slope;
      assignments.emplace_back(kTangentX + axis, keep(slope == kNone ? zero : slope));
    }
    if (tracking_.statistic != Statistic::none) {
      const bool stripe = tracking_.statistic == Statistic::stripe;
      const Value old = is_start ? graph_.number(stripe ? 0 : 1) : Value{kStatistic};
      assignments.emplace_back(kStatistic,
                               graph_.apply(stripe ? Opcode::stripe : Opcode::trap, old, z));
    }
    return assignments;
  }

  [[nodiscard]] const Graph& graph() const { return graph_; }

 private:
  /// A variable that other assignments may overwrite first is copied aside; kZ and the tangents
  /// are read before they are assigned.
  Value keep(Value v) {
    const bool exposed = v == kZPrev || v == kPrevTangentX || v == kPrevTangentY;
    return exposed ? graph_.apply(Opcode::copy, v) : v;
  }

  Dual translate(const Term& term, bool is_start, int axis) {
    const Value pixel =
        axis == 0 ? Value{kPixel} : graph_.apply(Opcode::multiply, graph_.number({0, 1}), kPixel);
    Translator translator{graph_,
                          {kZ, kTangentX + axis},
                          {kC, dynamics_.julia ? kNone : pixel},
                          {kZPrev, kPrevTangentX + axis}};
    if (is_start) {
      translator.z.slope = pixel;
      translator.zprev = {graph_.number(0)};
    }
    return translator.translate(term);
  }

  const Dynamics& dynamics_;
  Tracking tracking_;
  Graph graph_;
  bool keeps_previous_;
  int tangents_ = 0;
};

}  // namespace

Program compile(const Dynamics& dynamics, Tracking tracking) {
  Program program;
  Compiler compiler(dynamics, tracking, program);
  // Temporaries follow the constants, so every routine is translated before any is emitted.
  std::vector<Assignments> routines{compiler.routine(*dynamics.start, true)};
  for (const Expression& step : dynamics.steps) routines.push_back(compiler.routine(*step, false));
  program.routine_begin = {0};
  for (const Assignments& routine : routines) emit(compiler.graph(), routine, program);
  program.state |= 1U << kC;
  program.uses_n = mentions(dynamics, {Operator::n});
  if (program.registers > kMaxRegisters) {
    refuse(
        "the formulas hold {} constants and intermediate values, and the limit is {}; "
        "simplify them",
        program.registers, kMaxRegisters);
  }
  return program;
}

}  // namespace esc
