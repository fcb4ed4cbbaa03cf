// The rules for a file of reference orbits: whose it is, when it is written, and when it may go.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "base/file_lock.hpp"
#include "deep/traced_orbits.hpp"

namespace esc {

struct ReferenceFile {
  enum class Role {
    /// The user named it. It is always written, serves any view that it can, and refuses the
    /// others.
    kept,
    /// It lies beside an unfinished output, and is written only for work that is worth saving. It
    /// serves its own view alone, so that no picture depends on what was left lying about.
    checkpoint,
  };

  std::string path;
  Role role = Role::kept;
};

/// The file that the user named, or else a checkpoint beside the output. A stream has none.
std::optional<ReferenceFile> reference_file_for(const std::string& output,
                                                const std::optional<std::string>& named);

class ReferenceStore {
 public:
  using Clock = std::chrono::steady_clock;

  explicit ReferenceStore(ReferenceFile file) : file_(std::move(file)) {}

  /// Null unless the file has orbits that serve the view, with more steps than that. Throws
  /// InputError if a kept file is of another kind, or for another view.
  std::unique_ptr<TracedOrbits> load(const DeepView& view, std::int64_t steps,
                                     const Control& control);
  /// Of the processes that share a kept file, one computes and the others then read. This waits for
  /// its turn, which lasts as long as the result. Throws Cancelled.
  [[nodiscard]] std::unique_ptr<FileLock> take_turn(const Control& control) const;

  void note_work(Clock::duration time) {
    unsaved_time_ += time;
    has_unsaved_work_ = true;
  }
  /// While the work goes on.
  [[nodiscard]] bool is_due() const;
  /// Once it has stopped.
  [[nodiscard]] bool is_worth_saving() const;
  /// A failure gives a warning.
  void save(TracedOrbits& orbits, const Control& control);
  [[nodiscard]] bool has_unsaved_work() const { return has_unsaved_work_; }

  /// Removes a checkpoint of this view, unless it goes far beyond the steps that were used.
  void remove_checkpoint(const TracedOrbits& orbits, std::int64_t used_steps) const;

 private:
  void choose_checkpoint(const DeepView& view, const Control& control);

  ReferenceFile file_;
  bool is_chosen_ = false, has_unsaved_work_ = false, has_warned_ = false;
  Clock::duration unsaved_time_{}, saving_time_{};
};

}  // namespace esc
