#include "formula/expansion.hpp"

#include <cmath>
#include <vector>

#include "formula/rules.hpp"
#include "formula/tape.hpp"

namespace esc {
namespace {

BigComplex value_of_text(const std::string& text, std::int64_t bits) {
  BigComplex value(text == "pi" || text == "e" ? "1" : text, "0", bits);
  if (text == "pi") mpfr_const_pi(value.x, MPFR_RNDN);
  if (text == "e") value.exp();
  return value;
}

BigComplex value_of_operation(const Graph& graph, const Origin& origin, std::int64_t bits) {
  const bool is_product = origin.op == Opcode::power && is_whole_power(graph[origin.b].number);
  Expression operation;
  Graph& small = operation.graph;
  const Value b = is_product ? small.constant(graph[origin.b].number) : small.variable(kC);
  operation.result = small.apply(origin.op, small.variable(kZ), origin.b == kNone ? kNone : b);
  operation = expanded(operation);
  const BigComplex first = exact_constant(graph, origin.a, bits);
  const BigComplex second = origin.b == kNone ? first : exact_constant(graph, origin.b, bits);
  Tape<BigComplex> tape(operation.graph, {{kZ, operation.result}}, second, BigComplex(bits));
  tape[kZ].assign(first);
  tape.run();
  return tape[kZ];
}

}  // namespace

Expression expanded(Expression expression) {
  Graph& graph = expression.graph;
  const std::vector<Value> last_reader = graph.last_readers({&expression.result, 1});
  std::vector<Value> image(graph.size());
  for (Value v = 0; v < std::ssize(image); ++v) {
    const Node node = graph[v];  // a copy, as the graph grows
    image[v] = v;
    if (last_reader[v] == kNone || node.a == kNone) continue;
    const auto expansion = rules_of(node.op).expansion;
    const Value a = image[node.a];
    const Value b = node.b == kNone ? kNone : image[node.b];
    image[v] = expansion != nullptr ? expansion({&graph, a}, {&graph, b}).value : kNone;
    if (image[v] == kNone) image[v] = graph.apply(node.op, a, b);
  }
  expression.result = image[expression.result];
  return expression;
}

BigComplex exact_constant(const Graph& graph, Value constant, std::int64_t bits) {
  const Node& node = graph[constant];
  if (node.origin < 0) return BigComplex(node.number);
  const Origin& origin = graph.origin_of(constant);
  if (origin.op == Opcode::constant) return value_of_text(origin.text, bits);
  BigComplex value = value_of_operation(graph, origin, bits);
  if (origin.op >= kFirstCall) {
    // On a branch cut, it takes the side that shallow views do.
    (mpfr_setsign)(value.x, value.x, std::signbit(node.number.real()) ? 1 : 0, MPFR_RNDN);
    (mpfr_setsign)(value.y, value.y, std::signbit(node.number.imag()) ? 1 : 0, MPFR_RNDN);
  }
  if (node.is_real) value.keep_real();
  return value;
}

}  // namespace esc
