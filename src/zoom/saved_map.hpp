// One place of a film, on the map that `--map` names. It is brought up to date before any frame is
// drawn, and frames and probes then read it, so a film is the same whether or not its map was
// there.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "deep/reference_cache.hpp"
#include "store/shard.hpp"
#include "zoom/map_source.hpp"
#include "zoom/sheet_cover.hpp"
#include "zoom/strip_sampler.hpp"

namespace esc {

/// For each of the film's places, the sheet that leaves the least to compute, which may be a new
/// one. Throws InputError if the map is of another place. Writes nothing.
std::vector<SheetCover> choose_sheets(const Film& film, const std::string& folder,
                                      const Control& control);

/// In place of an automatic stretch, takes the one that the map has for the scene's place, if any.
void adopt_stretch(Scene& scene, const std::string& folder);

class SavedMap final : public MapSource {
 public:
  /// Settles the iteration limit, and iterates only if the map lacks something. `control` and
  /// `references` must outlive it.
  SavedMap(const Film& film, int place, SheetCover cover, Isa isa, const Control& control,
           ReferenceCache& references);

  [[nodiscard]] std::int64_t max_iter() const { return max_iter_; }

  /// Those that frames at these depths need, and that are missing or will not do.
  [[nodiscard]] std::vector<StripId> strips_to_sample(Interval depths, Shard share = {}) const;
  /// `on_strip` hears of each that is saved, one at a time.
  void sample(const std::vector<StripId>& strips,
              const std::function<void(const StripId&)>& on_strip) const;
  /// Reads such strips through, which shows all damage and mends it.
  void verify(Interval depths, Shard share) const;
  /// Computes the reference orbit, if it is the first to need it.
  [[nodiscard]] const StripSampler& sampler(const Control& control) const;

  // Several threads may call these at once. A strip that turns out to be damaged is sampled again.
  [[nodiscard]] bool is_quick() const override { return true; }
  [[nodiscard]] StripReader open(int tier, std::int64_t strip) const override;
  /// The samples nearest to a scatter over a view of this place. They have slopes.
  [[nodiscard]] EscapeBuffer probe(const Scene& view, int count) const;
  [[nodiscard]] std::int64_t mended_samples() const { return mended_samples_; }

 private:
  enum class Need { nothing, unresolved, everything };

  [[nodiscard]] std::vector<StripId> strips_of(Interval depths, Shard share) const;
  [[nodiscard]] std::optional<StripQuality> inspect(const StripId& strip) const;
  [[nodiscard]] Need need_of(const std::optional<StripQuality>& strip) const;
  [[nodiscard]] std::shared_ptr<const PackedStrip> load(int tier, std::int64_t index) const;

  SheetCover cover_;
  std::vector<Rings> sheet_tiers_;
  Isa isa_;
  const Control& control_;
  ReferenceCache& references_;
  Scene sampled_scene_;
  bool is_deep_;
  bool has_given_limit_;
  std::int64_t max_iter_ = 0;
  /// A strip that is sampled again keeps its limit, for the films that need that.
  std::int64_t least_new_limit_ = 0;
  mutable Pool<PackedStrip> buffers_;
  mutable std::atomic<std::int64_t> mended_samples_ = 0;
  mutable std::mutex mutex_;
  mutable std::optional<StripSampler> sampler_;
};

}  // namespace esc
