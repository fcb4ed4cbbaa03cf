#include "deep/general/row_writer.hpp"

#include <algorithm>
#include <cmath>

namespace esc {
namespace {

/// A step takes its careful form where its derivative has cancelled by this many bits.
constexpr std::int64_t kMostCancelledBits = 5;
/// Plain doubles take slots within 2^±this, so that products of a few stay in range.
constexpr std::int64_t kLargestPlainExponent = 200;
constexpr std::int64_t kLeastDoubleExponent = -1000;

}  // namespace

RowWriter::RowWriter(const TraceRequest& request, const OrbitStart& start)
    : request_(request),
      formula_(request.formula),
      // Nearer than this, a critical point takes six bits or more from the samples' spacing.
      nearness_(std::min(std::exp2(-6 / (formula_.power - 1)), 0.5)),
      exact_(formula_, request.c, start, true) {}

Row RowWriter::begin_row() const {
  Row row{exact_.z().value()};
  if (is_at_start()) return row;
  const double bailout = std::min(request_.bailout, 0x1p1023);
  const FloatExp limit = FloatExp(bailout) * bailout;
  row.excess = row.z.x * row.z.x + row.z.y * row.z.y - limit;
  row.grazes = row.excess.exponent < limit.exponent - 26;
  if (row.grazes) row.excess = exact_.z().excess_over(bailout);
  row.room = row.excess.mantissa < 0 ? static_cast<double>((row.excess / bailout).exponent) - 5
                                     : kLogOfZero;
  return row;
}

bool RowWriter::add_step(Row& row) {
  if (!exact_.look_ahead()) {
    row.reach = kLogOfZero;
    return false;
  }
  row.has_step = true;
  const Linearity linearity = bounds_(formula_.steps[exact_.formula()], exact_.values());
  row.smooth = static_cast<double>(linearity.smooth.exponent);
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
    return true;
  }
  row.is_careful = slope < static_cast<double>(linearity.slope.exponent - kMostCancelledBits);
  row.curvature = linearity.curvature;
  row.reach = static_cast<double>(std::min(linearity.reach, scale * nearness_).exponent);
  const double radius = nearness_ * scale.to_double();
  if (row.height < std::log2(radius) + 1 && !is_at_start())
    row.approach = request_.find_critical_point(exact_.formula(), exact_.z(), radius);
  return true;
}

bool RowWriter::write(const Row& row, OrbitTable& table) {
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

  table.rows.push_back(needs_details ? static_cast<double>(table.details.size()) : -1);
  table.rows.push_back(row.reach);
  for (int k = 0; k < formula_.row_numbers; ++k)
    table.rows.push_back(k < count ? numbers_[k].to_double() : 0);
  if (!needs_details) return fits_doubles;
  const Approach approach = row.approach.value_or(Approach{{}, -1});
  table.details.push_back({std::ssize(table.wide_slots), to_wide_real(approach.offset.x),
                           to_wide_real(approach.offset.y), to_wide_real(row.excess),
                           to_wide_real(row.curvature), approach.orbit, row.is_careful,
                           row.grazes});
  std::ranges::transform(numbers_, std::back_inserter(table.wide_slots), to_wide_real);
  return fits_doubles;
}

TreeStep RowWriter::tree_step(const Row& row, bool fits_doubles) const {
  const double limit = std::min(row.height + request_.tolerance, row.smooth);
  return {{exact_.derivatives(), limit, formula_.uses_previous}, row.height, fits_doubles};
}

}  // namespace esc
