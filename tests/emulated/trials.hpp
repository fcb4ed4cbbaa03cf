// What write_trials prepares for kernel_counts, which has no library that could make it.
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <type_traits>
#include <vector>

#include "formula/program.hpp"
#include "kernel/general_job.hpp"

namespace esc::test {

/// A built-in formula's reference orbit at c = i, and its skip tree.
struct DeepTrial {
  Polynomial formula;
  std::vector<OrbitPoint> orbit;
  std::vector<SkipNode> tree;
};

struct ProgramTrial {
  Program program;
  std::vector<std::vector<std::uint8_t>> avx512_code;  ///< for each stage
  int steps = 1;
  Statistic statistic = Statistic::none;
  bool is_second_pass = false;  ///< over the counts of the trial before
  bool escape_is_final = false;
};

/// A deep view of a formula with one phase, and the one reference that it needs.
struct GeneralTrial {
  ProgramTrial code;
  DeepLayout layout;
  std::vector<int> plain_numbers, all_numbers;
  int row_size = 0, exponent = 0;
  GeneralOrbitView view{};  ///< without its pointers
  std::vector<double> rows;
  std::vector<RowDetails> details;
  std::vector<WideReal> wide_slots;
  std::vector<GeneralNode> nodes;
};

struct Trials {
  std::vector<DeepTrial> deep;
  std::vector<ProgramTrial> programs;
  std::vector<GeneralTrial> general;
};

/// Reads standard input, or writes standard output, with numbers as they lie in memory.
struct Stream {
  template <class T>
    requires std::is_trivially_copyable_v<T>
  void transfer(T& value) const {
    const std::size_t done = writes ? std::fwrite(&value, sizeof value, 1, stdout)
                                    : std::fread(&value, sizeof value, 1, stdin);
    if (done != 1) std::abort();
  }

  template <class T>
  void transfer(std::vector<T>& values) const {
    std::size_t size = values.size();
    transfer(size);
    values.resize(size);
    for (T& value : values) transfer(value);
  }

  void transfer(DeepTrial& t) const { each(t.formula, t.orbit, t.tree); }
  void transfer(Program& p) const {
    each(p.code, p.stages, p.routine_begin, p.constants, p.map, p.registers, p.uses_n);
  }
  void transfer(ProgramTrial& t) const {
    each(t.program, t.avx512_code, t.steps, t.statistic, t.is_second_pass, t.escape_is_final);
  }
  void transfer(GeneralTrial& t) const {
    each(t.code, t.layout, t.plain_numbers, t.all_numbers, t.row_size, t.exponent, t.view, t.rows,
         t.details, t.wide_slots, t.nodes);
  }
  void transfer(Trials& t) const { each(t.deep, t.programs, t.general); }

  template <class... T>
  void each(T&... values) const {
    (transfer(values), ...);
  }

  bool writes;
};

}  // namespace esc::test
