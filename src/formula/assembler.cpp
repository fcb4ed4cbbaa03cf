#include "formula/assembler.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <utility>

namespace esc {
namespace {

using Kind = RealNode::Kind;

/// Any further ones are worked out at every step: each has to move whenever its point does.
constexpr int kMostInvariants = 32;
/// A step with more arithmetic than this is not held up by its stores. A run would slow it, since
/// the CPU can't look far enough ahead to overlap one group of points with the next.
constexpr std::size_t kRunInstructionsPerStore = 4;

bool reads(const Instruction& instruction, int r) {
  return std::ranges::count(std::span(instruction.in, operand_count(instruction.op)), r) != 0;
}

class Assembler {
 public:
  Assembler(const RealGraph& graph, std::vector<RoutineGoal> goals, const RegisterMap& map)
      : graph_(graph), goals_(std::move(goals)) {
    program_.map = map;
  }

  Program run() && {
    hoist_invariants();
    place_constants();
    for (int routine = 0; routine < std::ssize(goals_); ++routine) {
      const auto begin = static_cast<int>(program_.code.size());
      const bool is_run = routine >= kBareRun && (routine - kBareRun) % kRoutinesOfAFormula == 0;
      is_run ? emit_run((routine - kBareRun) / kRoutinesOfAFormula) : emit(routine);
      cut_into_stages(begin);
    }
    return std::move(program_);
  }

  Program run_each(int inputs) && {
    // These values serve when machine code is checked.
    for (int k = 0; k < inputs; ++k) program_.constants.push_back(0.37 * k - 1.1);
    place_constants();
    for (int routine = 0; routine < std::ssize(goals_); ++routine) {
      const auto begin = static_cast<int>(program_.code.size());
      emit(routine);
      cut_into_stages(begin);
    }
    return std::move(program_);
  }

 private:
  [[nodiscard]] bool is_hoisted(Value v, int routine) const {
    return routine >= kFullStep && hoisted_.contains(v);
  }

  /// The nodes that a routine needs, each with the last node that reads it.
  [[nodiscard]] std::map<Value, Value> last_readers(int routine) const {
    std::map<Value, Value> readers;
    for (const auto& store : goals_[routine].stores) readers[store.value] = graph_.size();
    if (goals_[routine].test != kNone) readers[goals_[routine].test] = kNone;
    for (auto entry = readers.end(); entry != readers.begin();) {
      const Value v = (--entry)->first;
      if (is_hoisted(v, routine)) continue;
      for (const Value operand : graph_[v].in) {
        if (operand != kNone) readers.try_emplace(operand, v);
      }
    }
    return readers;
  }

  void hoist_invariants() {
    RegisterMap& map = program_.map;
    map.first_constant = map.first_invariant;
    const auto hoist = [&](Value v) {
      if (v == kNone || !graph_[v].is_invariant || graph_[v].in[0] == kNone) return;
      if (std::ssize(hoisted_) >= kMostInvariants || hoisted_.contains(v)) return;
      // The two results of a call stay together.
      const Value first = graph_[v].kind == Kind::imaginary_part ? v - 1 : v;
      const Value last = graph_[first].op == Operation::call ? first + 1 : first;
      for (Value part = first; part <= last; ++part) {
        hoisted_[part] = map.first_constant;
        goals_[kInvariants].stores.push_back({map.first_constant++, part});
      }
    };
    for (int routine = kFullStep; routine < std::ssize(goals_); ++routine) {
      for (const auto& entry : last_readers(routine)) {
        if (!graph_[entry.first].is_invariant) std::ranges::for_each(graph_[entry.first].in, hoist);
      }
    }
  }

  void place_constants() {
    RegisterMap& map = program_.map;
    map.first_temporary = map.first_constant + static_cast<int>(program_.constants.size());
    for (int routine = 0; routine < std::ssize(goals_); ++routine) {
      for (const auto& entry : last_readers(routine)) {
        const RealNode& node = graph_[entry.first];
        if (node.kind != Kind::constant || constants_.contains(entry.first)) continue;
        constants_[entry.first] = map.first_temporary++;
        program_.constants.push_back(node.number);
      }
    }
  }

  int take_temporary() {
    if (spare_.empty()) spare_.push_back(next_temporary_++);
    program_.registers = std::max(program_.registers, next_temporary_);
    const int r = spare_.back();
    spare_.pop_back();
    return r;
  }

  void release(int r) {
    if (r >= program_.map.first_temporary && std::ranges::count(spare_, r) == 0)
      spare_.push_back(r);
  }

  /// The register that `v` is bound for, if that is no longer needed by then; or a temporary.
  int place_result(Value v, Value made_at, const RoutineGoal& goal,
                   const std::map<Value, Value>& readers) {
    const auto store = std::ranges::find(goal.stores, v, &RoutineGoal::Store::value);
    const auto still_needs_it = [&](const std::pair<const Value, Value>& entry) {
      const RealNode& node = graph_[entry.first];
      return node.kind == Kind::input && node.home == store->home && entry.second > made_at;
    };
    const bool direct = store != goal.stores.end() && std::ranges::none_of(readers, still_needs_it);
    return direct ? store->home : take_temporary();
  }

  void emit(int routine) {
    const RoutineGoal& goal = goals_[routine];
    const std::map<Value, Value> readers = last_readers(routine);
    std::map<Value, int> place;
    spare_.clear();
    next_temporary_ = program_.map.first_temporary;
    program_.registers = std::max(program_.registers, next_temporary_);
    for (const auto& entry : readers) {
      const Value v = entry.first;
      const RealNode& node = graph_[v];
      if (node.kind == Kind::input) place[v] = node.home;
      if (node.kind == Kind::constant) place[v] = constants_.at(v);
      if (is_hoisted(v, routine)) place[v] = hoisted_.at(v);
      if (place.contains(v)) continue;
      Instruction instruction{node.op, node.function};
      for (int k = 0; k < operand_count(node.op); ++k) {
        const Value operand = node.in.at(k);
        instruction.in[k] = static_cast<std::uint16_t>(place.at(operand));
        if (readers.at(operand) == v) release(place.at(operand));
      }
      if (node.op != Operation::test) {
        place[v] = place_result(v, v, goal, readers);
        instruction.out = static_cast<std::uint16_t>(place[v]);
      }
      if (node.op == Operation::call) {
        place[v + 1] = place_result(v + 1, v, goal, readers);
        instruction.out_y = static_cast<std::uint16_t>(place[v + 1]);
        if (!readers.contains(v + 1)) release(place[v + 1]);
        if (readers.at(v) == v + 1) release(place[v]);
      }
      program_.code.push_back(instruction);
    }
    std::map<int, int> sources;
    for (const auto& [home, value] : goal.stores) {
      if (place.at(value) != home) sources[home] = place.at(value);
    }
    copy_at_once(std::move(sources));
  }

  void emit_run(int formula) {
    const auto formulas = static_cast<int>(goals_.size() - kFullStep) / kRoutinesOfAFormula;
    std::vector<Instruction>& code = program_.code;
    const std::size_t begin = code.size();
    for (int k = 0; k < kRunSteps; ++k)
      emit(kBareStep + (formula + k) % formulas * kRoutinesOfAFormula);
    const std::span run = std::span(code).subspan(begin);
    const auto stands_alone = [](const Instruction& instruction) {
      return instruction.op == Operation::call || reads(instruction, kNRegister);
    };
    const std::size_t stores = goals_[kBareStep].stores.size();
    if (run.size() > kRunSteps * kRunInstructionsPerStore * stores ||
        std::ranges::any_of(run, stands_alone))
      code.resize(begin);
  }

  /// Takes each target's source. A register is overwritten only when no other copy needs it.
  void copy_at_once(std::map<int, int> sources) {
    const auto copy = [&](int to, int from) {
      program_.code.push_back(
          {.out = static_cast<std::uint16_t>(to), .in = {static_cast<std::uint16_t>(from)}});
    };
    while (!sources.empty()) {
      const auto ready = std::ranges::find_if(sources, [&](const auto& candidate) {
        return std::ranges::none_of(
            sources, [&](const auto& other) { return other.second == candidate.first; });
      });
      if (ready != sources.end()) {
        copy(ready->first, ready->second);
        sources.erase(ready);
      } else {
        // Only cycles are left, as when i·z swaps the parts of z.
        const int aside = take_temporary();
        copy(aside, std::exchange(sources.begin()->second, aside));
      }
    }
  }

  void cut_into_stages(int begin) {
    const std::span code(program_.code);
    const auto is_call = [&](int k) { return code[k].op == Operation::call; };
    for (int end = begin; begin < std::ssize(code); begin = end) {
      ++end;
      while (end < std::ssize(code) && !is_call(begin) && !is_call(end)) ++end;
      program_.stages.push_back({begin, end});
    }
    program_.routine_begin.push_back(static_cast<int>(program_.stages.size()));
  }

  const RealGraph& graph_;
  std::vector<RoutineGoal> goals_;
  Program program_;
  std::map<Value, int> hoisted_, constants_;  ///< their registers
  std::vector<int> spare_;                    ///< temporaries that are free again
  int next_temporary_ = 0;
};

}  // namespace

Program assemble(const RealGraph& graph, std::vector<RoutineGoal> goals, const RegisterMap& map) {
  return Assembler(graph, std::move(goals), map).run();
}

Program assemble_each(const RealGraph& graph, std::vector<RoutineGoal> goals,
                      const RegisterMap& map, int inputs) {
  return Assembler(graph, std::move(goals), map).run_each(inputs);
}

}  // namespace esc
