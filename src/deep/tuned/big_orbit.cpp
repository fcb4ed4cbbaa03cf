#include "deep/tuned/big_orbit.hpp"

namespace esc {

BigOrbit::BigOrbit(const Dynamics& dynamics, const BigComplex& start, const BigComplex& c)
    : bits_(c.bits()),
      tape_(dynamics.tuned_step().graph, {{kZ, dynamics.tuned_step().result}}, c,
            BigComplex(bits_)),
      fixed_(dynamics.polynomial.value_or(Polynomial{}), c) {
  tape_[kZ].assign(start);
  value_ = tape_[kZ].value();
}

void BigOrbit::step(std::int64_t bits) {
  if (is_fixed_) static_cast<void>(z());
  is_fixed_ = false;
  if (round_up(bits) != bits_) {
    bits_ = round_up(bits);
    tape_.for_each_working_number([&](BigComplex& number) { number.round_to(bits_); });
  }
  tape_.run();
  value_ = tape_[kZ].value();
}

const BigComplex& BigOrbit::z() {
  if (is_fixed_) {
    fixed_.copy_to(tape_[kZ]);
    bits_ = 0;
  }
  return tape_[kZ];
}

void BigOrbit::transfer(Archive& archive) {
  static_cast<void>(z());
  archive(tape_[kZ], is_fixed_, value_);
  bits_ = 0;
  if (archive.is_reading() && is_fixed_) fixed_.assign(tape_[kZ]);
}

}  // namespace esc
