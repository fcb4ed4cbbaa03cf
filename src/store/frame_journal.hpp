// A video's journal: a folder with its manifest, its encoded segments, and the frames of the
// segments in progress. Each piece has its checksum in its name, so a torn or altered one is simply
// not found, whatever reached the disk first.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "store/journal.hpp"
#include "store/work_folder.hpp"

namespace esc {

/// The caller holds the output's lock, through an OutputFile. Several threads may add pieces and
/// look for them at once.
class FrameJournal final : public Journal {
 public:
  FrameJournal(const std::string& output, const WorkFolder& folder)
      : Journal(output, folder.path()), folder_(folder) {}

  /// After open() has found work: takes up the sound pieces, removes the others, and returns the
  /// identity that they were begun with.
  Identity load();
  /// Empties the folder for a new job.
  void start(const Identity& film);

  /// These take over a finished file in the folder.
  void add_frame(std::int64_t frame, const std::string& file);
  /// The frames that it holds are no longer kept.
  void add_segment(std::int64_t first, std::int64_t end, const std::string& file);
  /// Call it once the output is whole.
  void clear();

  /// The paths of saved pieces.
  [[nodiscard]] std::optional<std::string> segment_from(std::int64_t first) const;
  [[nodiscard]] std::optional<std::string> frame(std::int64_t frame) const;
  [[nodiscard]] bool has_work() const;

 private:
  /// Paths by the number of their first frame.
  using Pieces = std::map<std::int64_t, std::string>;

  [[nodiscard]] std::optional<std::string> look_up(const Pieces& pieces, std::int64_t frame) const;
  std::optional<double> find_saved_work(const Control& control) override;
  [[nodiscard]] std::optional<Identity> saved_identity() const override;
  [[nodiscard]] Pieces find(const std::string& extension) const;
  [[nodiscard]] std::string keep(const std::string& file, std::int64_t frame,
                                 const std::string& extension) const;

  const WorkFolder& folder_;
  mutable std::mutex mutex_;
  Pieces segments_, frames_;
};

}  // namespace esc
