// A step is a chain of operations that each wait for the one before, so the code takes several
// batches through it side by side: as many as fit the vector registers.
//
// Every value has a home in memory, its register in the bytecode, and the vector registers are a
// cache of those. When they are full, the value that is needed last gives way (Belady, "A study of
// replacement algorithms for a virtual-storage computer", 1966).
#include "jit/register_allocation.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "formula/real_graph.hpp"

namespace esc {
namespace {

bool is_commutative(Operation op) {
  using enum Operation;
  return op == add || op == multiply || op == bit_and || op == bit_xor;
}

class Allocator {
 public:
  Allocator(std::span<const Instruction> stage, const RegisterMap& map, std::span<const int> kept,
            int vector_registers, int batches)
      : holders_(vector_registers, kNone), body_{{}, batches} {
    number_values(stage, map, kept);
    for (const Step& step : steps_) allocate(step);
  }

  [[nodiscard]] int spills() const { return spills_; }
  [[nodiscard]] LoopBody body() && { return std::move(body_); }

 private:
  /// One batch of one instruction's result, or of a register that the stage finds filled.
  struct Vector {
    Place place;
    bool is_at_home = false;
    bool is_kept = false;
    std::vector<int> readers{};  ///< the steps that are still to read it, with the next one last
  };

  struct Step {
    Operation op;
    std::array<Value, 3> in;
    Value out;
  };

  void number_values(std::span<const Instruction> stage, const RegisterMap& map,
                     std::span<const int> kept) {
    std::map<std::pair<int, int>, Value> contents;
    const auto add = [&](int r, int batch, bool is_at_home) {
      values_.push_back({{-1, r, batch}, is_at_home});
      return static_cast<Value>(values_.size()) - 1;
    };
    const auto read = [&](int r, int batch) {
      if (r < kFirstState || (r >= map.first_constant && r < map.first_temporary)) batch = -1;
      if (!contents.contains({r, batch})) contents[{r, batch}] = add(r, batch, true);
      return contents[{r, batch}];
    };
    for (const Instruction& instruction : stage) {
      for (int batch = 0; batch < body_.batches; ++batch) {
        Step step{instruction.op, {kNone, kNone, kNone}, kNone};
        for (int k = 0; k < operand_count(step.op); ++k) {
          step.in.at(k) = read(instruction.in[k], batch);
          values_[step.in.at(k)].readers.push_back(static_cast<int>(steps_.size()));
        }
        step.out = add(instruction.out, batch, false);
        if (step.op != Operation::test) contents[{instruction.out, batch}] = step.out;
        steps_.push_back(step);
      }
    }
    for (const auto& [key, v] : contents)
      values_[v].is_kept = std::ranges::count(kept, key.first) != 0;
    for (Vector& value : values_) std::ranges::reverse(value.readers);
  }

  void copy(Place to, Place from) { body_.code.push_back({Operation::copy, to, {from}}); }

  void store(Value v) {
    Vector& value = values_[v];
    copy({-1, value.place.home, value.place.batch}, value.place);
    value.is_at_home = true;
  }

  void vacate(Value v) {
    if (!values_[v].place.is_in_memory())
      holders_[std::exchange(values_[v].place.vector, -1)] = kNone;
  }

  /// A register that holds none of the step's operands.
  int take_register(const Step& step) {
    const auto free = std::ranges::find(holders_, kNone);
    if (free != holders_.end()) return static_cast<int>(free - holders_.begin());
    const Value victim = std::ranges::max(holders_, {}, [&](Value v) {
      return std::ranges::count(step.in, v) != 0 ? -1 : values_[v].readers.back();
    });
    if (!values_[victim].is_at_home) {
      store(victim);
      ++spills_;
    }
    const int vector = values_[victim].place.vector;
    vacate(victim);
    return vector;
  }

  void hold(Value v, int vector) {
    values_[v].place.vector = vector;
    holders_[vector] = v;
  }

  [[nodiscard]] bool is_dead(Value v) const { return values_[v].readers.empty(); }
  [[nodiscard]] bool is_in_memory(Value v) const { return values_[v].place.is_in_memory(); }

  /// Loads the operands, but for one that may be read where it lies and is not needed again.
  void load_operands(Step& step, int count) {
    const auto can_stay = [&](int k) {
      const Value v = step.in.at(k);
      return is_in_memory(v) && is_dead(v) && std::ranges::count(step.in, v) == 1;
    };
    if (is_commutative(step.op) && can_stay(0) && !can_stay(1)) std::swap(step.in[0], step.in[1]);
    int staying = count > 1 && can_stay(count - 1) ? count - 1 : -1;
    if (count == 3) {
      // One operand is overwritten. If it has to be loaded for that, it is better loaded than
      // copied.
      if (can_stay(0)) std::swap(step.in[0], step.in[1]);
      if (can_stay(1)) staying = 1;
      if (std::ranges::count_if(step.in, [&](Value v) { return is_dead(v); }) < 2) staying = -1;
    }
    for (int k = 0; k < count; ++k) {
      const Value v = step.in.at(k);
      if (k == staying || !is_in_memory(v)) continue;
      const Place home = values_[v].place;
      hold(v, take_register(step));
      copy(values_[v].place, home);
    }
  }

  void allocate(Step step) {
    const int count = operand_count(step.op);
    const std::span operands(step.in.data(), count);
    for (const Value v : operands) values_[v].readers.pop_back();
    load_operands(step, count);
    MachineInstruction instruction{step.op, values_[step.out].place};
    for (int k = 0; k < count; ++k) instruction.in.at(k) = values_[step.in.at(k)].place;

    const auto ending =
        std::ranges::find_if(operands, [&](Value v) { return is_dead(v) && !is_in_memory(v); });
    const bool overwrites = ending != operands.end();
    instruction.out.vector = overwrites ? values_[*ending].place.vector : take_register(step);
    if (count == 3 && !overwrites) {
      copy(instruction.out, instruction.in[2]);
      instruction.in[2] = instruction.out;
    }
    if (step.op != Operation::copy || !overwrites) body_.code.push_back(instruction);

    for (const Value v : operands) {
      if (is_dead(v)) vacate(v);
    }
    hold(step.out, instruction.out.vector);
    if (values_[step.out].is_kept) store(step.out);
    if (is_dead(step.out)) vacate(step.out);
  }

  std::vector<Vector> values_;
  std::vector<Step> steps_;
  std::vector<Value> holders_;  ///< of each vector register
  LoopBody body_;
  int spills_ = 0;
};

}  // namespace

LoopBody allocate_registers(std::span<const Instruction> stage, const RegisterMap& map,
                            std::span<const int> kept, int vector_registers) {
  for (const int batches : {4, 3}) {
    Allocator allocator(stage, map, kept, vector_registers, batches);
    if (allocator.spills() == 0) return std::move(allocator).body();
  }
  return Allocator(stage, map, kept, vector_registers, 2).body();
}

}  // namespace esc
