#include "zoom/strip_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "base/parallel.hpp"
#include "scene/values.hpp"

namespace esc {

StripSampler::StripSampler(const Sheet& sheet, std::shared_ptr<const Evaluator> evaluator,
                           bool has_chosen_limit)
    : sheet_(sheet),
      tiers_(tiers_of(sheet.grid(), sheet.layout())),
      evaluator_(std::move(evaluator)),
      has_chosen_limit_(has_chosen_limit) {
  SamplePlan plan = evaluator_->plan();
  if (plan.tracking.statistic != Statistic::none || plan.runs_to_overflow || plan.finds_cycles)
    return;
  const bool has_trap = sheet.scene().color.coloring == Coloring::trap;
  plan.tracking.statistic = has_trap ? Statistic::trap : Statistic::stripe;
  with_statistic_.emplace(std::move(plan), evaluator_->isa(), evaluator_->references());
}

FloatExp StripSampler::spacing_of(const StripId& strip) const {
  return tiers_[strip.tier].texel_of(strip.index) /
         (sheet_.scene().image.aa * evaluator_->plan().frame.narrowing);
}

const Evaluator& StripSampler::evaluator_for(const StripId& strip, bool had_statistic) const {
  if (!with_statistic_) return *evaluator_;
  // Stripes are for a look that may be asked for later. In doubles they cost little time, but they
  // make deep samples several times slower, and with attractors they would take too much room.
  const SamplePlan& plan = with_statistic_->plan();
  const bool is_cheap = plan.tracking == Tracking{true, Statistic::stripe} &&
                        plan.precision_at(spacing_of(strip)) != Precision::deep;
  return had_statistic || is_cheap ? *with_statistic_ : *evaluator_;
}

StripQuality StripSampler::quality_of(const StripId& strip, const Evaluator& evaluator) const {
  const SamplePlan& plan = evaluator.plan();
  const Tracking tracking = plan.tracking;
  const Rings& rings = tiers_[strip.tier];
  const FloatExp radius = rings.texel_of(strip.index) * (rings.columns() / (2 * std::numbers::pi));
  return {.max_iter = plan.max_iter,
          .has_statistic = tracking.statistic != Statistic::none,
          .has_attractors = tracking.attractor,
          .has_chosen_limit = has_chosen_limit_,
          // A probe of the deepest view has few samples within an eighth of its height.
          .is_settled = has_chosen_limit_ && radius > FloatExp(0.5) / plan.frame.zoom(),
          .is_rough = plan.numbers.precision != Precision::deep &&
                      spacing_of(strip) < plan.numbers.deep_below};
}

void StripSampler::complete(const StripId& strip, int block, const Evaluator& evaluator,
                            EscapeBuffer& samples, const Control& control) const {
  thread_local Points points;
  thread_local EscapeBuffer found;
  thread_local std::vector<int> places;
  const Rings& rings = tiers_[strip.tier];
  const int aa = sheet_.scene().image.aa;
  const int columns = rings.columns_of(block) * aa;
  rings.lay(strip.index, block, points);
  places.clear();
  for (int row = 0; row < kStripRows * aa; ++row) {
    const int first = (row * rings.columns() + rings.first_column_of(block)) * aa;
    for (int column = 0; column < columns; ++column) {
      if (samples.count[first + column] != kUnresolved) continue;
      points.x[std::ssize(places)] = points.x[row * columns + column];
      points.y[std::ssize(places)] = points.y[row * columns + column];
      places.push_back(first + column);
    }
  }
  points.size = static_cast<int>(places.size());
  evaluator.evaluate(points, found, control);
  const auto spread = [&](const auto* from, auto* to) {
    for (const int place : places) to[place] = *from++;
  };
  for_each_channel(evaluator.plan().tracking, spread, found, samples);
}

void StripSampler::write(const StripId& strip, bool only_unresolved, const Control& control) const {
  const std::string path = sheet_.path_of(strip);
  const StripQuality before = PackedStrip::inspect(path, strip).value_or(StripQuality());
  const Evaluator& evaluator = evaluator_for(strip, before.has_statistic);
  const Tracking tracking = evaluator.plan().tracking;
  StripQuality quality = quality_of(strip, evaluator);
  quality.has_chosen_limit = quality.has_chosen_limit || before.has_chosen_limit;
  quality.is_settled = quality.is_settled || before.is_settled;
  EscapeBuffer samples(strip.samples, tracking);
  samples.size = static_cast<int>(strip.samples);
  PackedStrip old;
  if (only_unresolved && old.read(path, strip) &&
      (old.quality().has_statistic || !quality.has_statistic)) {
    old.unpack({.count = samples.size, .tracking = tracking, .max_iter = kMaxIterations}, samples,
               0);
  } else {
    std::fill_n(samples.count.data(), samples.size, kUnresolved);
  }
  for_each_index(tiers_[strip.tier].blocks(), [&](std::int64_t block) {
    complete(strip, static_cast<int>(block), evaluator, samples, control);
  });
  PackedStrip::write(path, strip, quality, samples);
}

int StripSampler::rehearse(const StripId& strip, int choice, const Control& control) const {
  const Rings& rings = tiers_[strip.tier];
  Points points;
  EscapeBuffer samples;
  rings.lay(strip.index, choice % rings.blocks(), points);
  evaluator_for(strip).evaluate(points, samples, control);
  return points.size;
}

double StripSampler::bytes_of(const StripId& strip) const {
  const StripQuality quality = quality_of(strip, evaluator_for(strip));
  const double count_bytes = quality.max_iter < 1 << 20 ? 2 : 3;
  return static_cast<double>(strip.samples) * (count_bytes + 6 + (quality.has_statistic ? 2 : 0));
}

}  // namespace esc
