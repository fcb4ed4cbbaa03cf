// Iterates the strips of a sheet, and writes them.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "sample/evaluator.hpp"
#include "zoom/map_sheet.hpp"

namespace esc {

/// Several threads may use one at once. The sheet must outlive it.
class StripSampler {
 public:
  /// The evaluator follows the derivative, and is for a film's deepest view at the sheet's size.
  StripSampler(const Sheet& sheet, std::shared_ptr<const Evaluator> evaluator,
               bool has_chosen_limit);

  [[nodiscard]] const Evaluator& evaluator() const { return *evaluator_; }

  /// With `only_unresolved`, it keeps the other samples of the strip that is there, if that is
  /// whole.
  void write(const StripId& strip, bool only_unresolved, const Control& control) const;

  /// Iterates one of the strip's blocks, and drops the result. Returns how many samples it had.
  int rehearse(const StripId& strip, int choice, const Control& control) const;
  /// About how large the strip's file will be.
  [[nodiscard]] double bytes_of(const StripId& strip) const;

 private:
  [[nodiscard]] FloatExp spacing_of(const StripId& strip) const;
  [[nodiscard]] const Evaluator& evaluator_for(const StripId& strip,
                                               bool had_statistic = false) const;
  [[nodiscard]] StripQuality quality_of(const StripId& strip, const Evaluator& evaluator) const;
  void complete(const StripId& strip, int block, const Evaluator& evaluator, EscapeBuffer& samples,
                const Control& control) const;

  const Sheet& sheet_;
  std::vector<Rings> tiers_;
  std::shared_ptr<const Evaluator> evaluator_;
  std::optional<Evaluator> with_statistic_;  ///< if the film itself needs none
  bool has_chosen_limit_;
};

}  // namespace esc
