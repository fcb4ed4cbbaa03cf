#include "jit/x86_encoder.hpp"

#ifdef ESCAPADE_HAVE_XBYAK
#include <xbyak/xbyak.h>
#endif

#include <utility>

namespace esc {

#ifdef ESCAPADE_HAVE_XBYAK

namespace {

/// By the System V convention, a StageFunction's arguments are in rdi, esi and rdx. rcx moves along
/// the block with the loop, and eax gathers the marks.
class Encoder : Xbyak::CodeGenerator {
 public:
  Encoder(std::vector<std::uint8_t>& buffer, int lanes)
      : CodeGenerator(buffer.size(), buffer.data()), lanes_(lanes) {}

  /// Returns the length of the code.
  std::size_t encode(const LoopBody& body) {
    xor_(eax, eax);
    mov(rcx, rdi);
    nop(64 - getSize());
    Xbyak::Label loop;
    L(loop);
    for (const MachineInstruction& instruction : body.code) encode(instruction);
    add(rcx, body.batches * lanes_ * 8);
    add(rdx, body.batches);
    sub(esi, body.batches * lanes_);
    jg(loop);
    vzeroupper();
    ret();
    return getSize();
  }

 private:
  [[nodiscard]] Xbyak::Xmm vector(Place place) const {
    return lanes_ == 8 ? Xbyak::Xmm(Xbyak::Operand::ZMM, place.vector)
                       : Xbyak::Xmm(Xbyak::Operand::YMM, place.vector);
  }

  [[nodiscard]] Xbyak::Address address(Place place) const {
    const std::size_t home = place.home * kRegisterStride * sizeof(double);
    if (place.batch < 0) return ptr[rdi + home];
    return ptr[rcx + home + sizeof(double) * place.batch * lanes_];
  }

  void encode(const MachineInstruction& instruction) {
    const auto& [op, out, in] = instruction;
    if (out.is_in_memory()) return vmovupd(address(out), vector(in[0]));
    if (op >= Operation::mul_add) return encode_multiply_add(instruction);
    if (op == Operation::halve_bits) return vpsrlq(vector(out), vector(in[0]), 1);
    if (op == Operation::sqrt) return vsqrtpd(vector(out), vector(in[0]));
    if (op == Operation::copy && in[0].is_in_memory()) return vmovupd(vector(out), address(in[0]));
    if (op == Operation::copy) return vmovapd(vector(out), vector(in[0]));
    if (in[1].is_in_memory()) return encode_binary(instruction, address(in[1]));
    encode_binary(instruction, vector(in[1]));
  }

  void encode_binary(const MachineInstruction& instruction, const Xbyak::Operand& b) {
    const Xbyak::Xmm out = vector(instruction.out);
    const Xbyak::Xmm a = vector(instruction.in[0]);
    switch (instruction.op) {
      case Operation::add: return vaddpd(out, a, b);
      case Operation::subtract: return vsubpd(out, a, b);
      case Operation::multiply: return vmulpd(out, a, b);
      case Operation::divide: return vdivpd(out, a, b);
      case Operation::min: return vminpd(out, a, b);
      case Operation::max: return vmaxpd(out, a, b);
      case Operation::min_halves: return vpminsd(out, a, b);
      case Operation::bit_and: return vandpd(out, a, b);
      case Operation::bit_and_not: return vandnpd(out, a, b);
      case Operation::bit_xor: return vxorpd(out, a, b);
      case Operation::subtract_bits: return vpsubq(out, a, b);
      case Operation::less:
        if (lanes_ == 4) return vcmpltpd(out, a, b);
        vcmpltpd(k1, a, b);
        return vpmovm2q(out, k1);
      default: break;
    }
    constexpr int kNotLessOrEqual = 6;  // true for NaN
    if (lanes_ == 8) {
      vcmppd(k1, a, b, kNotLessOrEqual);
      kmovb(r8d, k1);
    } else {
      vcmppd(out, a, b, kNotLessOrEqual);
      vmovmskpd(r8d, out);
    }
    mov(byte[rdx + instruction.out.batch], r8b);
    or_(eax, r8d);
  }

  /// The digits in an instruction's name say which of its operands are the two factors and the
  /// addend. The first is overwritten, and the third may be in memory.
  void encode_multiply_add(const MachineInstruction& instruction) {
    using Form =
        void (CodeGenerator::*)(const Xbyak::Xmm&, const Xbyak::Xmm&, const Xbyak::Operand&);
    struct Forms {
      Form f132, f213, f231;
    };
    static constexpr Forms kForms[]{
        {&Encoder::vfmadd132pd, &Encoder::vfmadd213pd, &Encoder::vfmadd231pd},
        {&Encoder::vfmsub132pd, &Encoder::vfmsub213pd, &Encoder::vfmsub231pd},
        {&Encoder::vfnmadd132pd, &Encoder::vfnmadd213pd, &Encoder::vfnmadd231pd},
        {&Encoder::vfnmsub132pd, &Encoder::vfnmsub213pd, &Encoder::vfnmsub231pd}};
    const Forms& forms =
        kForms[static_cast<int>(instruction.op) - static_cast<int>(Operation::mul_add)];
    const Place out = instruction.out;
    const auto write = [&](Form form, Place second, Place third) {
      if (third.is_in_memory()) return (this->*form)(vector(out), vector(second), address(third));
      (this->*form)(vector(out), vector(second), vector(third));
    };
    auto [a, b, c] = instruction.in;
    if (out.vector == c.vector) return write(forms.f231, a, b);
    if (out.vector != a.vector) std::swap(a, b);
    b.is_in_memory() ? write(forms.f132, c, b) : write(forms.f213, b, c);
  }

  int lanes_;
};

}  // namespace

bool has_x86_encoder() { return true; }

std::vector<std::uint8_t> encode_x86(const LoopBody& body, int lanes) {
  constexpr std::size_t kLongestEncoding = 32;
  std::vector<std::uint8_t> code(128 + kLongestEncoding * body.code.size());
  code.resize(Encoder(code, lanes).encode(body));
  return code;
}

#else

bool has_x86_encoder() { return false; }

std::vector<std::uint8_t> encode_x86(const LoopBody& /*body*/, int /*lanes*/) { return {}; }

#endif

}  // namespace esc
