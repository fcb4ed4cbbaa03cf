// Turns a program's arithmetic into machine code, wherever that can be done and trusted.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "formula/program.hpp"
#include "kernel/isa.hpp"

namespace esc {

/// The code of each stage, for AVX2 or AVX-512. It is empty for a call.
std::vector<std::vector<std::uint8_t>> generate_code(const Program& program, Isa isa);

/// A program's stages, ready for the kernels. Copies share their code.
class MachineCode {
 public:
  MachineCode() = default;
  /// Never fails: without machine code, the stages are interpreted.
  MachineCode(const Program& program, Isa isa);
  /// With the code given, which is still checked against the interpreter before it is used.
  MachineCode(const Program& program, Isa isa, std::span<const std::vector<std::uint8_t>> code);

  [[nodiscard]] std::span<const Stage> stages() const { return stages_; }
  /// Why there is no machine code; empty if there is.
  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }

 private:
  std::vector<Stage> stages_;
  std::shared_ptr<void> memory_;
  std::string obstacle_;
};

}  // namespace esc
