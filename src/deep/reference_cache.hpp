// Sees to it that a reference orbit is computed once.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "deep/reference_store.hpp"
#include "deep/references.hpp"

namespace esc {

/// Holds the orbits of one view at a time, for one thread at a time. They serve later calls as far
/// as they can: for another limit, and for wider, nearby or slightly deeper views. Work that is
/// cancelled is kept too.
class ReferenceCache {
 public:
  struct Options {
    std::optional<ReferenceFile> file{};
    /// What the orbits may take, in bytes; by default most of what the process can have.
    std::optional<std::int64_t> memory{};
    OrbitLayout layout{};
  };

  ReferenceCache() = default;
  explicit ReferenceCache(Options options);

  /// For the orbits' own view, the result is that of an empty cache. For another it may be rounded
  /// otherwise. Let go of earlier results first, or a longer orbit has to copy them.
  ///
  /// Throws Cancelled, and InputError if memory would run out, or as a ReferenceStore does.
  std::shared_ptr<const References> obtain(const DeepView& view, std::int64_t max_iter,
                                           const Control& control);

  /// For a second kind of orbits of the same view. It has no file.
  ReferenceCache& companion();

  /// Drops orbits that take only a moment, so that the next view is rounded as if drawn alone.
  void forget_quick_orbits();
  /// Whether it holds orbits that the file lacks.
  [[nodiscard]] bool has_unsaved_work() const { return store_ && store_->has_unsaved_work(); }
  /// For when the output is complete.
  void remove_checkpoint() const;

 private:
  void load(const DeepView& view, const Control& control);
  void compute(const DeepView& view, std::int64_t max_iter, const Control& control);
  void trace(std::int64_t max_iter, const Control& control);
  [[nodiscard]] std::int64_t memory() const;

  std::optional<ReferenceStore> store_;
  std::optional<std::int64_t> memory_;
  OrbitLayout layout_;
  std::unique_ptr<TracedOrbits> orbits_;
  /// For views that need more steps than those have, and far fewer digits.
  std::unique_ptr<ReferenceCache> shallower_;
  std::unique_ptr<ReferenceCache> companion_;

  std::shared_ptr<const References> latest_;
  std::int64_t latest_limit_ = 0;
  double latest_tolerance_ = 0;
  std::int64_t used_steps_ = 0;
};

}  // namespace esc
