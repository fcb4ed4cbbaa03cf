// Sees to it that a reference orbit is computed once.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "deep/references.hpp"
#include "deep/traced_orbits.hpp"

namespace esc {

struct ReferenceFile {
  enum class Role {
    /// The user named it. It is always written, and never replaced by the orbits of another view.
    kept,
    /// It lies beside an unfinished output, and is written only for work that is worth saving.
    checkpoint,
  };

  std::string path;
  Role role = Role::kept;
};

/// The file that the user named, or else a checkpoint beside the output. A stream has none.
std::optional<ReferenceFile> reference_file_for(const std::string& output,
                                                const std::optional<std::string>& named);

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
  /// Throws Cancelled, and InputError if memory would run out, or if a kept file is of another kind
  /// or for another view. A file that can't be written gives a warning.
  std::shared_ptr<const References> obtain(const DeepView& view, std::int64_t max_iter,
                                           const Control& control);

  /// Whether it holds orbits that the file lacks.
  [[nodiscard]] bool has_unsaved_work() const { return has_unsaved_work_; }
  /// Once the output is complete, removes a checkpoint that this cache has read or written.
  void remove_checkpoint();

 private:
  using Clock = std::chrono::steady_clock;

  void choose_checkpoint(const DeepView& view, const Control& control);
  void load(const DeepView& view, const Control& control);
  void compute(const DeepView& view, std::int64_t max_iter, const Control& control);
  void trace(std::int64_t max_iter, const Control& control);
  [[nodiscard]] bool is_worth_saving() const;
  void save(const Control& control);

  std::optional<ReferenceFile> file_;
  std::optional<std::int64_t> memory_;
  OrbitLayout layout_;
  std::unique_ptr<TracedOrbits> orbits_;

  std::shared_ptr<const References> latest_;
  std::int64_t latest_limit_ = 0;
  double latest_tolerance_ = 0;

  bool has_unsaved_work_ = false, owns_file_ = false, has_warned_ = false;
  Clock::duration unsaved_time_{}, saving_time_{};
};

}  // namespace esc
