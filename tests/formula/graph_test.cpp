#include "formula/graph.hpp"

#include <cmath>
#include <random>
#include <stdexcept>

#include "formula/dynamics.hpp"
#include "formula/expansion.hpp"
#include "formula/parser.hpp"
#include "formula/rules.hpp"
#include "formula/tape.hpp"
#include "support/catch.hpp"

namespace esc::test {
namespace {

using Complex = std::complex<double>;

Node root_of(const std::string& text) { return parse_expression(text).root(); }

Complex value_at(const Graph& graph, Value value, Complex z, Complex c) {
  Tape<Complex> tape(graph, {{kZ, value}}, c, {});
  tape[kZ] = z;
  tape.run();
  return tape[kZ];
}

/// Compares the tangents along both axes with central differences, in each quadrant.
void check_tangents(Graph graph, Value value) {
  constexpr double kStep = 1e-6;
  const Complex c(0.3, -0.2);
  for (const Complex axis : {Complex(1, 0), Complex(0, 1)}) {
    const Value tangent = tangent_of(graph, value, {{kZ, graph.constant(axis)}});
    for (const Complex z : {Complex(0.7, 0.4), {-0.6, 0.9}, {-1.1, -0.3}, {0.5, -0.8}}) {
      const Complex difference =
          value_at(graph, value, z + kStep * axis, c) - value_at(graph, value, z - kStep * axis, c);
      const Complex expected = difference / (2 * kStep);
      CAPTURE(axis, z);
      CHECK(std::abs(value_at(graph, tangent, z, c) - expected) <= 1e-7 * (1 + std::abs(expected)));
    }
  }
}

/// One operation, on operands that both depend on z.
Expression use_of(Opcode op) {
  Expression use;
  Graph& graph = use.graph;
  const Value z = graph.variable(kZ);
  const Value a = graph.apply(Opcode::add, z, graph.constant({0.1, 0.05}));
  Value b = graph.apply(Opcode::subtract, graph.apply(Opcode::square, z), graph.variable(kC));
  if (op == Opcode::scale) b = graph.apply(Opcode::re, b);
  use.result = graph.apply(op, a, b);
  return use;
}

TEST_CASE("a node knows whether it is real") {
  for (const char* text : {"2", "n", "re(z)", "abs(z*c)", "re(z)*im(c)+n", "sin(re(z))/abs(z)"}) {
    INFO(text);
    CHECK(root_of(text).is_real);
  }
  // Roots and logarithms of negative numbers are not.
  for (const char* text : {"z", "i", "re(z)+c", "sqrt(re(z))", "log(im(z))", "re(z)^0.5"}) {
    INFO(text);
    CHECK_FALSE(root_of(text).is_real);
  }
}

TEST_CASE("a node knows what it depends on") {
  CHECK(root_of("sin(c)*c+2").depends_on_c_alone());
  for (const char* text : {"c+z", "c*n", "c+zprev"})
    CHECK_FALSE(root_of(text).depends_on_c_alone());
  CHECK(root_of("z*zprev").depends_on(kZPrev));
  CHECK_FALSE(root_of("z*zprev").depends_on(kC));
  CHECK(root_of("exp(z)/z+c").is_holomorphic);
  CHECK_FALSE(root_of("conj(z)^2+c").is_holomorphic);
  CHECK(root_of("fold(z)^2+c").has_fold);
}

TEST_CASE("a node knows how fast it grows") {
  CHECK(root_of("z^5/(z^2+1)+c").degree == 3);
  CHECK(root_of("z^2.5+sin(c)").degree == 2.5);
  CHECK(std::isnan(root_of("c*exp(z)").degree));
}

TEST_CASE("a graph holds each operation once, and none on constants") {
  CHECK(parse_expression("sin(z)+sin(z)").graph.size() == 3);
  CHECK(root_of("(1+2*i)^2").number == Complex(-3, 4));
}

TEST_CASE("a step has one deep graph however it is typed") {
  const auto polynomial_step = [](const std::string& text, double power) {
    return analyse({text}, power, "", false).polynomial_step;
  };
  REQUIRE(polynomial_step("burning-ship", 3).has_value());
  CHECK((polynomial_step("c+fold(z)*fold(z)^2", 2) == polynomial_step("burning-ship", 3)));
  CHECK((polynomial_step("tricorn", 3) != polynomial_step("burning-ship", 3)));
  CHECK_FALSE(polynomial_step("z^-1*z^3+c", 2).has_value());
}

TEST_CASE("each rule's tangent is the slope of its value") {
  for (const Rules& rules : all_rules()) {
    CAPTURE(rules.op, rules.name);
    const Expression use = use_of(rules.op);
    check_tangents(use.graph, use.result);
  }
}

TEST_CASE("tangents follow the chain rule through whole formulas") {
  for (const char* text : {"z^7+c", "z^-3*c", "(z^2+c)^6", "fold(z)^5+c", "z*z*z/conj(z)^2",
                           "z^c+c^z", "abs(sin(z)^2)*im(z)", "c"}) {
    INFO(text);
    const Expression expression = parse_expression(text);
    check_tangents(expression.graph, expression.result);
  }
}

/// Any graph of operations that have a deep form. Its values stay near 1.
Value add_random_nodes(Graph& graph, std::mt19937& random) {
  std::vector<Opcode> ops;
  for (const Rules& rules : all_rules()) {
    if (rules.deep.wide != nullptr && rules.op != Opcode::scale) ops.push_back(rules.op);
  }
  const auto any_node = [&] { return static_cast<Value>(random() % graph.size()); };
  Value last = kNone;
  for (int k = 0; k < 4; ++k) {
    const Opcode op = ops[random() % ops.size()];
    const bool is_binary = op == Opcode::add || op == Opcode::subtract || op == Opcode::multiply ||
                           op == Opcode::fold_like;
    const Value a = any_node();
    last = graph.apply(op, a, is_binary ? any_node() : kNone);
  }
  return random() % 4 == 0 ? any_node() : last;
}

/// The value of every node, with no sharing of storage.
std::vector<Complex> plain_values(const Graph& graph, const std::vector<Complex>& variables) {
  std::vector<Complex> values;
  for (Value v = 0; v < graph.size(); ++v) {
    const Node& node = graph[v];
    if (node.a == kNone) {
      values.push_back(node.op == Opcode::variable ? variables[node.variable] : node.number);
    } else {
      values.push_back(
          rules_of(node.op).evaluate(values[node.a], node.b == kNone ? 0 : values[node.b]));
    }
  }
  return values;
}

BigComplex big(Complex z) {
  BigComplex number(200);
  number.assign(BigComplex(z));
  return number;
}

Complex rounded(const WideComplex& z) { return Complex(z.x, z.y) * pow2(z.exponent); }
Complex rounded(const BigComplex& z) { return {z.value().x.to_double(), z.value().y.to_double()}; }

TEST_CASE("a tape makes its assignments at once, in both deep number types") {
  std::mt19937 random(12);
  for (int trial = 0; trial < 400; ++trial) {
    Graph graph;
    for (const Variable variable : {kZ, kC, kZPrev}) graph.variable(variable);
    graph.constant({0.5, -0.25});
    const Value next_z = add_random_nodes(graph, random);
    const Value next_previous = add_random_nodes(graph, random);
    // A sign of zero decides fold_like, and the types differ in that alone.
    std::vector<Complex> state{{0.61, -0.37}, {-0.43, 0.29}, {0.17, 0.83}};
    const std::vector<Complex> first = state;
    bool signs_are_clear = true;
    for (int step = 0; step < 2; ++step) {
      const std::vector<Complex> values = plain_values(graph, state);
      for (Value v = 0; v < graph.size(); ++v) {
        if (graph[v].op != Opcode::fold_like) continue;
        const Complex signs = values[graph[v].b];
        signs_are_clear &= std::min(std::abs(signs.real()), std::abs(signs.imag())) > 1e-12;
      }
      state = {values[next_z], state[kC], values[next_previous]};
    }
    if (!signs_are_clear) continue;

    const auto check = [&](auto make) {
      Tape tape(graph, {{kZ, next_z}, {kZPrev, next_previous}}, make(first[kC]), make(0));
      for (const Variable variable : {kZ, kZPrev}) tape[variable].add(make(first[variable]));
      tape.run();
      tape.run();
      for (const Variable variable : {kZ, kC, kZPrev}) {
        CAPTURE(trial, variable);
        CHECK(std::abs(rounded(tape[variable]) - state[variable]) <=
              1e-12 * (1 + std::abs(state[variable])));
      }
    };
    check([](Complex z) { return WideComplex(z); });
    check(big);
  }
}

TEST_CASE("each operation has the same value in MPFR numbers, once it is expanded") {
  const Complex c(0.3, -0.2);
  for (const Rules& rules : all_rules()) {
    const Expression use = use_of(rules.op);
    const Expression deep = expanded(use);
    for (const Complex z : {Complex(0.7, 0.4), {-0.6, 0.9}, {-1.7, -0.3}, {2.5, -1.8}}) {
      Tape<BigComplex> tape(deep.graph, {{kZ, deep.result}}, big(c), big(0));
      tape[kZ].assign(big(z));
      tape.run();
      const Complex expected = value_at(use.graph, use.result, z, c);
      CAPTURE(rules.op, z);
      CHECK(std::abs(rounded(tape[kZ]) - expected) <= 1e-13 * (1 + std::abs(expected)));
    }
  }
}

TEST_CASE("a constant keeps all its digits") {
  const auto digits = [](const std::string& text) {
    const Expression constant = parse_expression(text, {{"k", "1/3"}});
    const BigComplex value = exact_constant(constant.graph, constant.result, 400);
    return value.x.to_decimal(30) + " " + value.y.to_decimal(30);
  };
  CHECK(digits("0.1+0.2i") == "0.1 0.2");
  CHECK(digits("2k") == "0.666666666666666666666666666667 0");
  CHECK(digits("pi/2") == "1.57079632679489661923132169164 0");
  CHECK(digits("e^2") == "7.38905609893065022723042746058 0");
  CHECK(digits("sqrt(-0.02)") == "0 0.141421356237309504880168872421");
  CHECK(digits("4atan(1)") == "3.14159265358979323846264338328 0");
}

TEST_CASE("hybrids of powers and folds are recognised however they are typed") {
  for (const char* text : {"celtic", "buffalo", "perpendicular", "c-(0.6+0.8i)*conj(z)^5",
                           "z^2*fold(z)+c", "re(z)^2-im(z)^2+2i*abs(re(z)*im(z))+c"}) {
    INFO(text);
    CHECK(analyse({text, "fold(z)+c"}, 2, "", false).is_hybrid);
  }
  for (const char* text : {"phoenix", "z^2+z^3+c", "z^2+2c", "z^2-c", "z^2+c+1", "fold(z^2+c)",
                           "re(z^2)+c", "z^2.5+c", "z^2", "z+c"}) {
    INFO(text);
    CHECK_FALSE(analyse({text}, 2, "", false).is_hybrid);
  }
}

TEST_CASE("a deep tape refuses an operation that has not been expanded") {
  const Expression step = parse_expression("tan(z)+c");
  CHECK_THROWS_AS(Tape<BigComplex>(step.graph, {{kZ, step.result}}, big(1), big(0)),
                  std::logic_error);
}

}  // namespace
}  // namespace esc::test
