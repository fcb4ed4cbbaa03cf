// Formulas as the kernels run them: instructions of real arithmetic, each over a whole block of
// points. The interpreter and the machine code both follow these to the letter, and so give the
// same bits. The kernels include this, so it holds plain data and no functions.
#pragma once

#include <cstddef>
#include <cstdint>

#include "formula/opcode.hpp"

namespace esc {

/// The operands are called a, b, c and d.
enum class Operation : std::uint8_t {
  // With one operand.
  copy,
  sqrt,
  halve_bits,  ///< as an integer
  // With two.
  add,
  subtract,
  multiply,
  divide,
  min,         ///< a < b ? a : b
  max,         ///< a > b ? a : b
  min_halves,  ///< of each 32-bit half, as integers; unlike `min`, it leaves the multipliers free
  less,        ///< all bits set if a < b, and otherwise none
  bit_and,
  bit_and_not,  ///< ~a & b
  bit_xor,
  subtract_bits,  ///< as integers
  test,           ///< has no result, but marks the points where a <= b is false
  // With three, and rounded once on every instruction set but SSE2.
  mul_add,      ///< a·b + c
  mul_sub,      ///< a·b - c
  neg_mul_add,  ///< -a·b + c
  neg_mul_sub,  ///< -a·b - c
  // With four, and two results.
  call,  ///< a function of a + b·i and c + d·i
};

struct Instruction {
  Operation op = Operation::copy;
  Opcode function = Opcode::constant;  ///< of a call
  std::uint16_t out = 0, out_y = 0;
  std::uint16_t in[4]{};
};

/// The points in a block. A register holds one real number for each.
constexpr int kBlock = 192;
/// In doubles; no multiple of a page, to spread cache sets.
constexpr std::size_t kRegisterStride = kBlock + 8;
constexpr int kMaxRegisters = 4200;

/// The registers with the same value for all points: kN, kPixel and the bailout's square.
constexpr int kNRegister = 0, kPixelRegister = 1, kLimitRegister = 2;
constexpr int kFirstState = 3;
/// A point's variables, its place in the job, and two more values for finding cycles.
constexpr int kLargestState = 2 * kPointVariables + 5;

/// From kFirstState on, the registers hold the points' state, then the values that depend on c
/// alone, then constants, and last temporaries.
struct RegisterMap {
  int variable[kPointVariables]{};  ///< its real part, which the imaginary follows; 0 if unused
  int index = 0;                    ///< the point's place in the job
  int checkpoint = 0;               ///< z at an earlier step, and then zprev if that is in use
  int spare = 0;                    ///< the first of those that are the kernel's to fill
  int first_invariant = 0, first_constant = 0, first_temporary = 0;
};

/// Runs a stage on the first `size` points of a block, and perhaps on a few more. If it has a test,
/// it writes a byte of `marks` for each vector, and returns nonzero if it marked any point.
using StageFunction = unsigned (*)(double* registers, int size, std::uint8_t* marks);

/// One call, or all the instructions between two.
struct Stage {
  int begin = 0, end = 0;
  StageFunction machine_code = nullptr;  ///< without it, the stage is interpreted
};

/// A program's routines, each a run of stages.
enum Routine : int {
  kStart,       ///< turns the pixel, in kZ, into the first state, and tests it
  kInvariants,  ///< works out the values that depend on c alone
  kTest,        ///< marks the points that are outside the bailout circle
  // These come once for each formula.
  kFullStep,
  kBareStep,  ///< has no test, and leaves the statistic alone
  kBareRun,   ///< kRunSteps bare steps; it has no stage where that would save nothing
};

constexpr int kRoutinesOfAFormula = 3;
/// A short step takes longer to load and store its state than to compute. A run does that once.
constexpr int kRunSteps = 4;

}  // namespace esc
