// All of a film's escape data: the evaluators of its places and passages, or its saved map.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "zoom/saved_map.hpp"

namespace esc {

/// Its const members may be called by several threads at once, for positions that were prepared.
class FilmSampler {
 public:
  /// Place by place, and none empty.
  using Gaps = std::vector<std::pair<const SavedMap*, std::vector<StripId>>>;

  /// Is quick, and throws InputError for a map that will not do. `references` serves the deepest
  /// place. It, the film and `control` must outlive this.
  FilmSampler(const Film& film, Isa isa, const std::optional<std::string>& map,
              const Control& control, ReferenceCache& references);

  /// Finds the limits and the reference orbits. Throws InputError as prepare_evaluator does.
  void prepare(Interval positions);
  /// What a saved map lacks for those positions, or a share of that. Until it is filled, probes
  /// iterate their own points.
  Gaps find_gaps(Interval positions, Shard share = {});
  /// Returns how many samples that took.
  std::int64_t fill(const Gaps& gaps);
  /// Reads the saved map through, and mends it.
  void verify_map(Interval positions, Shard share) const;
  /// Computes only the deepest place's reference orbit. False if it has none.
  bool prepare_reference();
  /// Warns if damaged strips were found, and returns how many samples they had.
  [[nodiscard]] std::int64_t report_mending() const;

  [[nodiscard]] Isa isa() const { return isa_; }
  [[nodiscard]] std::int64_t max_iter_at(double position) const;
  [[nodiscard]] std::int64_t highest_max_iter() const;

  [[nodiscard]] std::shared_ptr<const Evaluator> evaluator_at(double position) const;
  [[nodiscard]] const MapSource& map_of(int place) const;
  /// Null unless the place is prepared, on a saved map.
  [[nodiscard]] const SavedMap* saved_map_of(std::optional<int> place) const;

  /// The samples of a scatter over the view, with what its colours need.
  [[nodiscard]] EscapeBuffer probe(double position, int count) const;
  [[nodiscard]] Fit fit_at(double position) const;

 private:
  struct PlaceData {
    ReferenceCache references;
    std::optional<SavedMap> saved;
    std::shared_ptr<const Evaluator> evaluator;  ///< unless the map is saved
    std::unique_ptr<MapSource> iterated;
  };

  void prepare_place_data(int place);
  [[nodiscard]] std::shared_ptr<const Evaluator> prepare_shared(const Scene& scene) const;

  const Film& film_;
  Isa isa_;
  const Control& control_;
  Control quiet_;
  ReferenceCache& references_;
  std::vector<SheetCover> covers_;
  std::vector<const SavedMap*> maps_with_gaps_;
  std::deque<PlaceData> places_;
  std::vector<std::optional<std::int64_t>> passage_limits_;
  mutable std::mutex mutex_;
  mutable ReferenceCache moving_references_;  ///< for deep views that are in no place
};

}  // namespace esc
