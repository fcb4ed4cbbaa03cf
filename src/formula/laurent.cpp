#include "formula/laurent.hpp"

#include <algorithm>
#include <vector>

namespace esc {

bool is_laurent_step(const Expression& step) {
  enum Form { kPower, kSum, kSumWithC, kOther };
  std::vector<Form> forms;
  const auto form_of = [&](const Node& node) {
    const Form a = node.a != kNone ? forms[node.a] : kPower;
    const Form b = node.b != kNone ? forms[node.b] : kPower;
    switch (node.op) {
      case Opcode::constant: return kPower;
      case Opcode::variable:
        if (node.variable == kZ) return kPower;
        return node.variable == kC ? kSumWithC : kOther;
      case Opcode::negate: return a;
      case Opcode::square: return a == kPower ? kPower : kOther;
      case Opcode::add:
      case Opcode::subtract: return std::max({a, b, kSum});
      case Opcode::multiply:
      case Opcode::scale:
        return std::min(a, b) == kPower && std::max(a, b) <= kSum ? std::max(a, b) : kOther;
      case Opcode::divide: return b == kPower && a <= kSum ? a : kOther;
      default: return kOther;
    }
  };
  for (Value v = 0; v < step.graph.size(); ++v) forms.push_back(form_of(step.graph[v]));
  return forms[step.result] != kOther;
}

}  // namespace esc
