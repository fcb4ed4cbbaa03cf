#include "deep/general/general_tracer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace esc {
namespace {

template <class T>
void make_unshared(std::shared_ptr<T>& value) {
  if (value.use_count() > 1) value = std::make_shared<T>(*value);
}

}  // namespace

GeneralTracer::GeneralTracer(const DeepView& view, const TraceRequest& request,
                             const OrbitStart& start)
    : view_(view),
      request_(request),
      formula_(request.formula),
      start_(start),
      escape_exponent_(
          std::min<std::int64_t>(binary_exponent(std::max(request.bailout, 2.0)) + 1, 900)),
      cheap_steps_(cheap_steps(start.finest, view.layout)),
      writer_(request, start),
      head_(empty_piece()),
      tail_(empty_piece()),
      blocks_(formula_),
      long_(std::make_shared<LongOrbit>(LongOrbit{*head_.table})) {}

GeneralTracer::Piece GeneralTracer::empty_piece() const {
  return {std::make_shared<OrbitTable>(OrbitTable{kRowSlots + formula_.row_numbers}),
          GeneralTreeBuilder(formula_)};
}

void GeneralTracer::run_to(std::int64_t steps, const std::function<void()>& pause) {
  if (has_reached(steps)) return;
  if (!is_long_) make_unshared(head_.table);
  make_unshared(long_);
  const OrbitLayout& layout = view_.layout;
  for (std::int64_t work = 0; !has_reached(steps); work += writer_.orbit().bits()) {
    if (work >= (1 << 19)) {
      work = 0;
      pause();
    }
    if (!is_long_ && head_.tree.length() >= layout.head) {
      is_long_ = true;
      tail_ = {std::make_shared<OrbitTable>(*head_.table), head_.tree};
    }
    if ((last_ + 1) % layout.between_waypoints == 0) {
      const std::uint64_t first_word = long_->words.size();
      long_->waypoints.push_back({writer_.orbit().save(long_->words), first_word});
    }
    Piece& piece = is_long_ ? tail_ : head_;
    const std::int32_t before = piece.tree.length();
    ending_ = add_row(piece);
    if (ending_) piece.tree.finish();
    const std::int32_t length = piece.tree.length();
    if (is_long_ && (ending_ || (length > before && length > 2 * layout.longest_block)))
      cut_blocks();
  }
}

void GeneralTracer::cut_blocks() {
  const std::vector<std::int32_t> cuts = tail_.tree.cut_blocks(
      blocks_, view_.layout.longest_block, LongOrbit::kRowsOfJoint, ending_.has_value());
  if (cuts.empty()) return;
  const OrbitTable& rows = *tail_.table;
  const auto add_joint = [&](std::int32_t at) {
    for (std::int32_t row = std::max(at - 1, 0); row <= std::min(at + 1, rows.last()); ++row) {
      long_->joints.append(rows, row, row);
      long_->steps.push_back(last_ - rows.last() + row);
    }
  };
  if (long_->steps.empty()) add_joint(0);
  for (const std::int32_t cut : cuts) {
    add_joint(cut);
    long_->known_orbits.push_back(request_.count_orbits());
  }
  OrbitTable rest{rows.row_size};
  rest.append(rows, cuts.back(), rows.last());
  *tail_.table = std::move(rest);
}

GeneralOrbit GeneralTracer::reference(std::int64_t steps,
                                      const std::shared_ptr<const ReplayContext>& context) const {
  const double margin = request_.tolerance - context->tolerance;
  GeneralOrbit orbit{.table = head_.table,
                     .nodes = {},
                     .phase = formula_.dynamics.phase_at(start_.n),
                     .has_start = start_.has_start};
  if (is_long_ && steps > view_.layout.head) {
    std::int64_t last = 1;
    while (last < std::ssize(long_->known_orbits) && long_->step_of_joint(last) < steps) ++last;
    orbit.table = {long_, &long_->joints};
    orbit.nodes = blocks_.build(last * LongOrbit::kRowsOfJoint, margin);
    orbit.length = long_->step_of_joint(last);
    orbit.blocks = std::make_shared<BlockOpener>(context, start_, long_);
  } else {
    orbit.nodes = head_.tree.build(steps, margin);
    orbit.length = orbit.nodes.empty() ? 0 : orbit.nodes.back().end;
  }
  orbit.ending = ending_ && orbit.length == last_
                     ? *ending_
                     : stall_.ending_after(steps, steps_to_stall(formula_.dynamics));
  if (orbit.ending == Ending::attracted) {
    orbit.basin = attraction_.basin();
    orbit.dc_basin = attraction_.dc_basin();
  }
  return orbit;
}

std::size_t GeneralTracer::bytes() const {
  // A vector that grows is held twice for a moment.
  return 2 * (head_.table->bytes() + long_->bytes() + blocks_.bytes()) + head_.tree.bytes();
}

void GeneralTracer::transfer(Archive& archive) {
  archive(writer_.orbit(), attraction_, stall_, last_step_, last_, ending_, least_spacing_, head_,
          is_long_, tail_, blocks_, *long_);
  const Piece& piece = is_long_ ? tail_ : head_;
  Archive::require(long_->length() + piece.table->last() == last_ &&
                   piece.tree.length() <= std::max(piece.table->last(), 0));
}

/// Adds the present value, and tells whether the orbit ends there.
std::optional<Ending> GeneralTracer::add_row(Piece& piece) {
  Row row = writer_.begin_row();
  // Skips must not carry a sample across the bailout circle.
  piece.tree.bound_last_step(row.room);
  std::optional<Ending> ending = ending_before_step(row);
  if (!ending && !writer_.add_step(row)) ending = Ending::escaped;
  const bool fits_doubles = writer_.write(row, *piece.table);
  ++last_;
  if (!ending) ending = ending_at(row);
  if (ending) return ending;

  piece.tree.add(writer_.tree_step(row, fits_doubles));
  PreciseOrbit& exact = writer_.orbit();
  // A fold moves no two points apart, so it can't shake a sample off a cycle.
  last_step_ = {exact.derivatives(),
                std::min(row.height - 12, formula_.is_checked ? row.smooth : 0),
                formula_.uses_previous};
  exact.take_step();
  least_spacing_ = std::min(least_spacing_, exact.narrowest());
  stall_.note(last_ + 1, exact.spacing().exponent);
  return std::nullopt;
}

std::optional<Ending> GeneralTracer::ending_before_step(const Row& row) const {
  // The first value may lie anywhere: it is the pixel, or far out on an asymptote.
  if (last_ < 0) return std::nullopt;
  // It goes on a little past the bailout, so that samples which follow it have escaped too.
  if (row.z.exponent() >= escape_exponent_) return Ending::escaped;
  const std::int64_t n = last_ + 1;
  if (n >= kShortestClosedOrbit &&
      (writer_.orbit().narrowest() > 16 || writer_.orbit().spacing().exponent > 96))
    return Ending::dispersed;
  return std::nullopt;
}

std::optional<Ending> GeneralTracer::ending_at(const Row& row) {
  if (writer_.is_at_start()) return std::nullopt;
  const PreciseOrbit& exact = writer_.orbit();
  const bool may_end = last_ >= kShortestClosedOrbit;
  const WidePoint offset = row.approach ? row.approach->offset : row.z;
  // Critical points other than 0 have been placed with only so many bits.
  const double placing =
      formula_.is_checked ? static_cast<double>(32 - request_.c.bits()) : kLogOfZero;
  if (row.approach && (may_end || start_.has_start) &&
      static_cast<double>(offset.exponent()) < std::max(exact.narrowest(), placing) + 2)
    return Ending::closed;
  if (row.approach && may_end && last_ > cheap_steps_ && can_close_at(row)) return Ending::closed;
  if (formula_.dynamics.depends_on(kN)) return std::nullopt;
  const AttractionDetector::State state{
      offset, formula_.uses_previous ? exact.previous().value() : WidePoint{}, exact.formula(),
      row.approach ? row.approach->orbit : -1, row.approach ? row.height : 0};
  if (!attraction_.has_settled(last_, state, last_step_) || !may_end) return std::nullopt;
  return Ending::attracted;
}

bool GeneralTracer::can_close_at(const Row& row) const {
  const WidePoint offset = row.approach.value_or(Approach{}).offset;
  // Samples change to a critical point's orbit only from within its reach.
  if (formula_.is_checked && static_cast<double>(offset.exponent()) > row.reach - 8) return false;
  // On an orbit that samples only join, they don't lie as they do in the view.
  const bool follows_view = std::max(start_.z_spacing, start_.c_spacing) > kLogOfZero;
  return is_nucleus_near(offset, writer_.orbit().spacing(),
                         follows_view ? view_.extent : kIdentity);
}

}  // namespace esc
