#include "jit/machine_code.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <set>
#include <string_view>

#include "formula/real_graph.hpp"
#include "jit/x86_encoder.hpp"
#include "kernel/dispatch.hpp"

namespace esc {
namespace {

/// A cache line, at which each stage's code begins.
constexpr std::size_t kAlignment = 64;

std::span<const Instruction> code_of(const Program& program, const Stage& stage) {
  return std::span(program.code).subspan(stage.begin, stage.end - stage.begin);
}

/// For each stage, the registers that it writes for later stages or for the points' state.
std::vector<std::vector<int>> find_outputs(const Program& program) {
  std::vector<std::vector<int>> outputs(program.stages.size());
  std::set<int> live;  // temporaries; none is live between routines
  for (std::size_t s = outputs.size(); s-- > 0;) {
    const std::set<int> live_after = live;
    for (int k = program.stages[s].end - 1; k >= program.stages[s].begin; --k) {
      const Instruction& instruction = program.code[k];
      if (instruction.op == Operation::call) live.erase(instruction.out_y);
      if (instruction.op != Operation::test) {
        if (instruction.out < program.map.first_temporary || live_after.contains(instruction.out))
          outputs[s].push_back(instruction.out);
        live.erase(instruction.out);
      }
      live.insert(instruction.in, instruction.in + operand_count(instruction.op));
    }
  }
  return outputs;
}

std::string obstacle_for(Isa isa) {
  const char* setting = std::getenv("ESCAPADE_MACHINE_CODE");  // NOLINT(concurrency-mt-unsafe)
  if (setting != nullptr && std::string_view(setting) == "0") return "ESCAPADE_MACHINE_CODE is 0";
  if (isa != Isa::avx2 && isa != Isa::avx512) return "machine code needs AVX2 or AVX-512";
  return has_x86_encoder() ? "" : "this build lacks Xbyak";
}

/// Runs each stage both ways on made-up points, and compares the bits.
bool agrees_with_interpreter(const Program& program, std::span<const Stage> stages, Isa isa) {
  // Both ways take whole groups of batches, and this many points are whole groups for either.
  constexpr int kPoints = 96;
  const RegisterMap& map = program.map;
  const std::vector<std::vector<int>> outputs = find_outputs(program);
  std::array<std::vector<double>, 2> registers;
  for (auto& file : registers) file.resize(program.registers * kRegisterStride);
  const auto fill = [&](int r) {
    const bool is_constant = r >= map.first_constant && r < map.first_temporary;
    for (int k = 0; k < kPoints; ++k) {
      const int point = r < kFirstState ? 0 : k;
      const double value = is_constant ? program.constants[r - map.first_constant]
                                       : ((point * 37 + r * 53) % 101) * 0.0297 - 1.5;
      for (auto& file : registers) file[r * kRegisterStride + k] = r < kFirstState ? -value : value;
    }
  };
  const auto same = [](double a, double b) {
    return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) ||
           (std::isnan(a) && std::isnan(b));
  };
  const FlushSubnormals as_in_the_kernels;
  for (std::size_t s = 0; s < stages.size(); ++s) {
    if (stages[s].machine_code == nullptr) continue;
    const std::span code = code_of(program, stages[s]);
    std::set<int> inputs;
    for (const Instruction& i : code) inputs.insert(i.in, i.in + operand_count(i.op));
    std::ranges::for_each(inputs, fill);
    std::array<std::array<std::uint8_t, kPoints>, 2> marks{};
    const unsigned found = stages[s].machine_code(registers[0].data(), kPoints, marks[0].data());
    const unsigned expected = kernels_for(isa).interpret(
        code.data(), code.data() + code.size(), registers[1].data(), kPoints, marks[1].data());
    if (found != expected || marks[0] != marks[1]) return false;
    for (const int r : outputs[s]) {
      const double* first = &registers[0][r * kRegisterStride];
      if (!std::equal(first, first + kPoints, &registers[1][r * kRegisterStride], same))
        return false;
    }
  }
  return true;
}

}  // namespace

std::vector<std::vector<std::uint8_t>> generate_code(const Program& program, Isa isa) {
  const std::vector<std::vector<int>> outputs = find_outputs(program);
  std::vector<std::vector<std::uint8_t>> code(program.stages.size());
  const bool wide = isa == Isa::avx512;
  for (std::size_t s = 0; s < code.size(); ++s) {
    const std::span stage = code_of(program, program.stages[s]);
    if (stage.front().op == Operation::call) continue;
    code[s] = encode_x86(allocate_registers(stage, program.map, outputs[s], wide ? 32 : 16),
                         wide ? 8 : 4);
  }
  return code;
}

MachineCode::MachineCode(const Program& program, Isa isa)
    : stages_(program.stages), obstacle_(obstacle_for(isa)) {
  if (obstacle_.empty()) *this = MachineCode(program, isa, generate_code(program, isa));
}

MachineCode::MachineCode(const Program& program, Isa isa,
                         std::span<const std::vector<std::uint8_t>> code)
    : stages_(program.stages) {
  // Clang's sanitizer reads the bytes just before a function, so the first has room before it.
  std::vector<std::size_t> offsets{kAlignment};
  for (const auto& bytes : code)
    offsets.push_back(offsets.back() + (bytes.size() + kAlignment - 1) / kAlignment * kAlignment);
  const std::size_t size = offsets.back();
  // The memory is never writable and executable at once.
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  obstacle_ = "the system denies executable memory";
  if (memory == MAP_FAILED) return;
  memory_.reset(memory, [size](void* address) { munmap(address, size); });
  std::vector<Stage> compiled = stages_;
  for (std::size_t s = 0; s < code.size(); ++s) {
    if (code[s].empty()) continue;
    std::uint8_t* function = static_cast<std::uint8_t*>(memory) + offsets[s];
    std::ranges::copy(code[s], function);
    compiled[s].machine_code = reinterpret_cast<StageFunction>(function);
  }
  if (mprotect(memory, size, PROT_READ | PROT_EXEC) != 0) return;
  obstacle_ = "the machine code failed its check against the interpreter";
  if (!agrees_with_interpreter(program, compiled, isa)) return;
  obstacle_.clear();
  stages_ = std::move(compiled);
}

}  // namespace esc
