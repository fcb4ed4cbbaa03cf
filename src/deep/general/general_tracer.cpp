#include "deep/general/general_tracer.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"

namespace esc {
namespace {

/// A step takes its careful form where its derivative has cancelled by this many bits.
constexpr std::int64_t kMostCancelledBits = 5;
/// Plain doubles take slots within 2^±this, so that products of a few stay in range.
constexpr std::int64_t kLargestPlainExponent = 200;
constexpr std::int64_t kLeastDoubleExponent = -1000;
/// The kernel numbers rows with 32 bits.
constexpr std::int32_t kLongestOrbit = 2'000'000'000;

}  // namespace

/// What is known of a row before it is written.
struct GeneralTracer::Row {
  WidePoint z;
  FloatExp excess{}, curvature{};
  bool grazes = false;
  bool has_step = false, is_careful = false;
  /// log2 of the difference at which the step's curvature matches its slope, which is about how
  /// far off a critical point is.
  double height = kLogOfZero;
  double reach = -kLogOfZero;
  std::optional<Approach> approach{};
};

GeneralTracer::GeneralTracer(const TraceRequest& request, const OrbitStart& start)
    : request_(request),
      formula_(request.formula),
      start_(start),
      escape_exponent_(
          std::min<std::int64_t>(binary_exponent(std::max(request.view.bailout, 2.0)) + 1, 900)),
      cheap_steps_(cheap_steps(start.finest, request.view.layout)),
      // Nearer than this, a critical point takes six bits or more from the samples' spacing.
      nearness_(std::min(std::exp2(-6 / (formula_.power - 1)), 0.5)),
      exact_(formula_, request.c, start, true),
      tree_(formula_) {}

void GeneralTracer::run_to(std::int64_t steps, const std::function<void()>& pause) {
  if (has_reached(steps)) return;
  if (table_.use_count() > 1) table_ = std::make_shared<OrbitTable>(*table_);
  for (std::int64_t work = 0; !has_reached(steps); work += exact_.bits()) {
    if (work >= (1 << 19)) {
      work = 0;
      pause();
    }
    if (last_ == kLongestOrbit) {
      refuse(
          "the orbit of this view's centre neither escapes nor repeats within {} steps, the most "
          "that this formula can have; lower --max-iter",
          kLongestOrbit);
    }
    ending_ = add_row();
  }
  if (ending_) tree_.finish();
}

GeneralOrbit GeneralTracer::reference(std::int64_t steps, double margin) const {
  GeneralOrbit orbit{.table = table_,
                     .nodes = tree_.build(steps, margin),
                     .phase = formula_.dynamics.phase_at(start_.n),
                     .has_start = start_.has_start};
  orbit.last = orbit.nodes.empty() ? 0 : orbit.nodes.back().end;
  orbit.ending = ending_ && orbit.last == last_
                     ? *ending_
                     : stall_.ending_after(steps, steps_to_stall(formula_.dynamics));
  if (orbit.ending == Ending::attracted) {
    orbit.basin = attraction_.basin();
    orbit.dc_basin = attraction_.dc_basin();
  }
  return orbit;
}

void GeneralTracer::transfer(Archive& archive) {
  archive(exact_, tree_, attraction_, stall_, last_step_, *table_, last_, ending_, least_spacing_);
  Archive::require(std::ssize(table_->rows) ==
                       (std::int64_t{last_} + 1) * (kRowSlots + formula_.row_numbers) &&
                   tree_.length() <= std::max(last_, 0));
}

bool GeneralTracer::can_close_at(const Row& row) const {
  const WidePoint offset = row.approach.value_or(Approach{}).offset;
  // Samples change to a critical point's orbit only from within its reach.
  if (formula_.is_checked && static_cast<double>(offset.exponent()) > row.reach - 8) return false;
  // On an orbit that samples only join, they don't lie as they do in the view.
  const bool follows_view = std::max(start_.z_spacing, start_.c_spacing) > kLogOfZero;
  return is_nucleus_near(offset, exact_.spacing(), follows_view ? request_.view.extent : kIdentity);
}

/// Keeps skips from carrying a sample across the bailout circle.
void GeneralTracer::measure_room(Row& row) {
  if (is_at_start()) return;
  const double bailout = std::min(request_.view.bailout, 0x1p1023);
  const FloatExp limit = FloatExp(bailout) * bailout;
  row.excess = row.z.x * row.z.x + row.z.y * row.z.y - limit;
  row.grazes = row.excess.exponent < limit.exponent - 26;
  if (row.grazes) row.excess = exact_.z().excess_over(bailout);
  tree_.bound_last_step(row.excess.mantissa < 0
                            ? static_cast<double>((row.excess / bailout).exponent) - 5
                            : kLogOfZero);
}

std::optional<Ending> GeneralTracer::ending_before_step(const Row& row) const {
  // The first value may lie anywhere: it is the pixel, or far out on an asymptote.
  if (last_ < 0) return std::nullopt;
  // It goes on a little past the bailout, so that samples which follow it have escaped too.
  if (row.z.exponent() >= escape_exponent_) return Ending::escaped;
  const std::int64_t n = last_ + 1;
  if (n >= kShortestClosedOrbit && (exact_.narrowest() > 16 || exact_.spacing().exponent > 96))
    return Ending::dispersed;
  return std::nullopt;
}

void GeneralTracer::examine_step(Row& row, const Linearity& linearity) const {
  const StepDerivatives& derivatives = exact_.derivatives();
  const double slope = std::max(derivatives.by_z.exponent, derivatives.by_previous.exponent);
  const FloatExp scale = std::max({abs(row.z.x), abs(row.z.y), FloatExp(1)});
  const Node& result = formula_.steps[exact_.formula()].expression.root();
  if (slope > kLogOfZero || result.depends_on_c_alone())
    row.height = std::min(
        (slope > kLogOfZero ? slope : 0) - static_cast<double>(linearity.curvature.exponent),
        scale.log2());
  if (!formula_.is_checked) {
    row.approach = {row.z, 0};
    return;
  }
  row.is_careful = slope < static_cast<double>(linearity.slope.exponent - kMostCancelledBits);
  row.curvature = linearity.curvature;
  row.reach = static_cast<double>(std::min(linearity.reach, scale * nearness_).exponent);
  const double radius = nearness_ * scale.to_double();
  if (row.height < std::log2(radius) + 1 && !is_at_start())
    row.approach = request_.find_critical_point(exact_.formula(), exact_.z(), radius);
}

/// Adds the present value, and tells whether the orbit ends there.
std::optional<Ending> GeneralTracer::add_row() {
  Row row{exact_.z().value()};
  measure_room(row);
  std::optional<Ending> ending = ending_before_step(row);
  if (!ending && !exact_.look_ahead()) {
    ending = Ending::escaped;
    row.reach = kLogOfZero;
  }
  if (ending) {
    write(row);
    return ending;
  }
  row.has_step = true;
  const StepDerivatives& derivatives = exact_.derivatives();
  const Linearity linearity = bounds_(formula_.steps[exact_.formula()], exact_.values());
  examine_step(row, linearity);
  const bool fits_doubles = write(row);
  ending = ending_at(row);
  if (ending) return ending;

  const auto smooth = static_cast<double>(linearity.smooth.exponent);
  tree_.add(
      {{derivatives, std::min(row.height + request_.tolerance, smooth), formula_.uses_previous},
       row.height,
       fits_doubles});
  // A fold moves no two points apart, so it can't shake a sample off a cycle.
  last_step_ = {derivatives, std::min(row.height - 12, formula_.is_checked ? smooth : 0),
                formula_.uses_previous};
  exact_.take_step();
  least_spacing_ = std::min(least_spacing_, exact_.narrowest());
  stall_.note(last_ + 1, exact_.spacing().exponent);
  return std::nullopt;
}

std::optional<Ending> GeneralTracer::ending_at(const Row& row) {
  if (is_at_start()) return std::nullopt;
  const bool is_long = last_ >= kShortestClosedOrbit;
  const WidePoint offset = row.approach ? row.approach->offset : row.z;
  // Critical points other than 0 have been placed with only so many bits.
  const double placing =
      formula_.is_checked ? static_cast<double>(32 - request_.c.bits()) : kLogOfZero;
  if (row.approach && (is_long || start_.has_start) &&
      static_cast<double>(offset.exponent()) < std::max(exact_.narrowest(), placing) + 2)
    return Ending::closed;
  if (row.approach && is_long && last_ > cheap_steps_ && can_close_at(row)) return Ending::closed;
  if (formula_.dynamics.depends_on(kN)) return std::nullopt;
  const AttractionDetector::State state{
      offset, formula_.uses_previous ? exact_.previous().value() : WidePoint{}, exact_.formula(),
      row.approach ? row.approach->orbit : -1, row.approach ? row.height : 0};
  if (!attraction_.has_settled(last_, state, last_step_) || !is_long) return std::nullopt;
  return Ending::attracted;
}

/// Returns whether plain doubles can take the step.
bool GeneralTracer::write(const Row& row) {
  const DeepStep& step = formula_.steps[exact_.formula()];
  numbers_.clear();
  bool fits_doubles = true;
  bool needs_details = row.grazes || row.is_careful || (formula_.is_checked && row.approach);
  const int count = !row.has_step ? 2 : (row.is_careful ? step.all_numbers : step.plain_numbers);
  for (auto slot = step.slots.begin(); std::ssize(numbers_) < count; ++slot) {
    const WidePoint value = slot == step.slots.begin() ? row.z : exact_.values()[*slot];
    numbers_.push_back(value.x);
    if (!step.expression.graph[*slot].is_real) numbers_.push_back(value.y);
    const auto underflows = [](FloatExp part) {
      return part.mantissa != 0 && part.exponent < kLeastDoubleExponent;
    };
    const bool is_lost = underflows(value.x) || underflows(value.y);
    const bool is_zero = value.x.mantissa == 0 && value.y.mantissa == 0;
    const bool is_huge = value.exponent() > kLargestPlainExponent;
    // In a hybrid, what underflows is too small to matter.
    const bool is_tiny =
        formula_.is_checked && (is_lost || (!is_zero && value.exponent() < -kLargestPlainExponent));
    fits_doubles = fits_doubles && !is_huge && !is_tiny;
    needs_details = needs_details || is_lost || is_huge;
  }
  if (row.has_step && exact_.values()[step.expression.result].exponent() > kLargestPlainExponent)
    fits_doubles = false;

  ++last_;
  table_->rows.push_back(needs_details ? static_cast<double>(table_->details.size()) : -1);
  table_->rows.push_back(row.reach);
  for (int k = 0; k < formula_.row_numbers; ++k)
    table_->rows.push_back(k < count ? numbers_[k].to_double() : 0);
  if (!needs_details) return fits_doubles;
  const Approach approach = row.approach.value_or(Approach{{}, -1});
  table_->details.push_back({std::ssize(table_->wide_slots), to_wide_real(approach.offset.x),
                             to_wide_real(approach.offset.y), to_wide_real(row.excess),
                             to_wide_real(row.curvature), approach.orbit, row.is_careful,
                             row.grazes});
  std::ranges::transform(numbers_, std::back_inserter(table_->wide_slots), to_wide_real);
  return fits_doubles;
}

}  // namespace esc
