// Three things make this cheaper than running z and its tangents at full precision.
//
// A rounding error e in z_n does what a change of e / (dz_n/dc) in c would. So as that derivative
// grows the steps drop bits, and they take them up again when a pass near 0 has shrunk it.
//
// The derivatives need far fewer bits than z, and mostly only 53.
//
// A z with so few bits might fall on the wrong side of a fold, and reflect them. So the sides are
// taken from the exact step. They choose a *piece* of the formula, in which each fold has become
// the reflection that it makes there, and it is the piece that is differentiated.
#include "deep/critical_orbit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "deep/jacobian.hpp"
#include "formula/derivative.hpp"

namespace esc {
namespace {

constexpr std::int64_t kLimb = 64;
/// A step may lack this many bits, so that the precision does not change to and fro.
constexpr std::int64_t kSlack = 8;

std::int64_t whole_limbs(std::int64_t bits) { return (bits + kLimb - 1) / kLimb * kLimb; }

/// The operands of the step's folds, in the graph's order.
std::vector<Value> folded_values(const Expression& step) {
  const std::vector<Value> last_reader = step.graph.last_readers({&step.result, 1});
  std::vector<Value> values;
  for (Value v = 0; v < step.graph.size(); ++v) {
    if (last_reader[v] != kNone && step.graph[v].op == Opcode::fold)
      values.push_back(step.graph[v].a);
  }
  return values;
}

/// Bit 0 is set if the real part is negative, and bit 1 if the imaginary part is.
int quadrant_of(const BigComplex& z) {
  return ((mpfr_sgn)(z.x) < 0 ? 1 : 0) + ((mpfr_sgn)(z.y) < 0 ? 2 : 0);
}

/// The step where the operands of its folds lie as they do after this tape's last run.
Expression unfolded(Expression step, const Tape<BigComplex>& exact) {
  Graph& graph = step.graph;
  const std::vector<Value> last_reader = graph.last_readers({&step.result, 1});
  std::vector<Value> image(graph.size());
  for (Value v = 0; v < std::ssize(image); ++v) {
    const Node node = graph[v];  // a copy, as the graph grows
    image[v] = v;
    if (last_reader[v] == kNone || node.a == kNone) continue;
    if (node.op != Opcode::fold) {
      image[v] = graph.apply(node.op, image[node.a], node.b == kNone ? kNone : image[node.b]);
      continue;
    }
    const int quadrant = quadrant_of(exact.output(node.a));
    image[v] = image[node.a];
    if (quadrant == 1 || quadrant == 2) image[v] = graph.apply(Opcode::conj, image[v]);
    if (quadrant % 2 == 1) image[v] = graph.apply(Opcode::negate, image[v]);
  }
  step.result = image[step.result];
  return step;
}

Tape<BigComplex> tape_of_tangents(Expression step, bool both, std::int64_t bits) {
  Graph& graph = step.graph;
  const auto along = [&](Variable tangent, std::complex<double> axis) {
    return Assignment{tangent,
                      tangent_of(graph, step.result,
                                 {{kZ, graph.variable(tangent)}, {kC, graph.constant(axis)}})};
  };
  std::vector<Assignment> assignments{along(kTangentX, 1)};
  if (both) assignments.push_back(along(kTangentY, {0, 1}));
  // As c is only added, no tangent depends on it.
  return {graph, assignments, BigComplex(bits), BigComplex(bits)};
}

}  // namespace

double skew_of(const WideMatrix& m) {
  const double turning = std::hypot(m.xx + m.yy, m.yx - m.xy);
  const double reflecting = std::hypot(m.xx - m.yy, m.yx + m.xy);
  if (turning == 0 || reflecting == 0) return 0;
  return std::log2((turning + reflecting) / 2) + m.exponent - mean_stretch(m);
}

double cost_of_step(double bits) { return 1 + std::pow(std::max(bits, 0.0) / 700, 1.6); }

struct CriticalOrbit::Piece {
  explicit Piece(Expression part) : step(std::move(part)), jacobian(step, {}) {}

  Expression step;
  Jacobian jacobian;
  std::optional<Tape<BigComplex>> tangents;
};

/// One of the map's steps.
class CriticalOrbit::Phase {
 public:
  Phase(Expression step, const BigComplex& c)
      : step_(std::move(step)),
        folded_(folded_values(step_)),
        bits_(c.bits()),
        tape_(step_.graph, {}, c, BigComplex(bits_), outputs()) {}

  [[nodiscard]] const BigComplex& before() const { return tape_[kZ]; }
  [[nodiscard]] const BigComplex& after() const { return tape_.output(step_.result); }

  void run(const BigComplex& z, std::int64_t bits) {
    if (bits != bits_) {
      tape_.for_each_working_number([=](BigComplex& number) { number.round_to(bits); });
      bits_ = bits;
    }
    tape_[kZ].assign(z);
    tape_.run();
  }

  /// The one that the last run was in.
  Piece& piece() {
    Branch* branch = &pieces_;
    for (const Value value : folded_) {
      std::unique_ptr<Branch>& next = branch->by_quadrant[quadrant_of(tape_.output(value))];
      if (!next) next = std::make_unique<Branch>();
      branch = next.get();
    }
    if (!branch->piece) branch->piece.emplace(unfolded(step_, tape_));
    return *branch->piece;
  }

  /// About log2 of a distance from the last run's z within which there is no fold.
  [[nodiscard]] double clearance() const {
    const auto exponent_of = [](const BigFloat& part) {
      return (mpfr_regular_p)(part) != 0 ? static_cast<double>((mpfr_get_exp)(part)) : kLogOfZero;
    };
    const double beyond_one = std::max({exponent_of(before().x), exponent_of(before().y), 0.0});
    double least = -kLogOfZero;
    for (const Value value : folded_) {
      const Node& node = step_.graph[value];
      const BigComplex& operand = tape_.output(value);
      const double part = exponent_of(operand.x);
      const double nearer = node.is_real ? part : std::min(part, exponent_of(operand.y));
      least = std::min(least, nearer - (node.degree - 1) * beyond_one);
    }
    return least;
  }

 private:
  /// The pieces met so far make a tree, with a level for each fold.
  struct Branch {
    std::array<std::unique_ptr<Branch>, 4> by_quadrant;
    std::optional<Piece> piece;
  };

  std::vector<Value> outputs() {
    std::vector<Value> values = folded_;
    values.insert(values.end(), {step_.graph.variable(kZ), step_.result});
    return values;
  }

  Expression step_;
  std::vector<Value> folded_;
  std::int64_t bits_;
  Tape<BigComplex> tape_;
  Branch pieces_;
};

CriticalOrbit::CriticalOrbit(const CriticalMap& map, const BigComplex& c, double resolution,
                             std::int64_t tangent_bits)
    : map_(map),
      resolution_(resolution),
      tangent_bits_(whole_limbs(tangent_bits)),
      bits_(whole_limbs(bits_needed())),
      c_(bits_),
      along_x_("1", "0", std::max(tangent_bits_, kLimb)),
      along_y_("0", "1", std::max(tangent_bits_, kLimb)),
      z_(c.value()) {
  c_.assign(c);
  for (const Expression& step : map.steps) phases_.push_back(std::make_unique<Phase>(step, c_));
}

CriticalOrbit::~CriticalOrbit() = default;

std::int64_t CriticalOrbit::bits_needed() const {
  const double spare = std::max(least_stretch(derivatives_.by_c), 0.0);
  return std::max(static_cast<std::int64_t>(-resolution_ - spare), 2 * kLimb - kSlack) + kSlack;
}

void CriticalOrbit::step() {
  Phase& phase = *phases_[n_++ % std::ssize(phases_)];
  phase.run(*exact_z_, bits_);
  Piece& piece = phase.piece();
  if (!map_.is_holomorphic) room_ = std::min(room_, phase.clearance() - derivatives_.by_c.exponent);
  jacobian_ = piece.jacobian.at(z_);
  derivatives_ = {jacobian_ * derivatives_.by_c + kIdentity, jacobian_ * derivatives_.by_z};
  if (tangent_bits_ > 0) step_tangents(piece, phase.before());

  const std::int64_t needed = bits_needed();
  if (needed > bits_ + kSlack) {
    bits_ = whole_limbs(needed);
    phase.run(phase.before(), bits_);
  }
  bits_ = std::min(bits_, whole_limbs(needed));
  exact_z_ = &phase.after();
  z_ = exact_z_->value();
}

void CriticalOrbit::step_tangents(Piece& piece, const BigComplex& z) {
  if (!piece.tangents)
    piece.tangents.emplace(tape_of_tangents(piece.step, !map_.is_holomorphic, tangent_bits_));
  Tape<BigComplex>& tape = *piece.tangents;
  const auto exchange = [&] {
    tape[kTangentX].swap(along_x_);
    tape[kTangentY].swap(along_y_);
  };
  tape[kZ].assign(z);
  exchange();
  tape.run();
  exchange();
}

}  // namespace esc
