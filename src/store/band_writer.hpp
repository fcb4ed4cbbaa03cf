// Takes a still's encoded bands in order, and keeps its file and its journal in step.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "image/band_file.hpp"
#include "store/band_journal.hpp"
#include "store/band_repair.hpp"

namespace esc {

class BandWriter {
 public:
  /// Locks the output, and changes nothing yet. `format` is empty for a shard. Throws as
  /// Journal::open does.
  BandWriter(const std::string& path, std::optional<Format> format, const StillManifest& manifest,
             bool resume, const Control& control);

  /// That of the saved work, if there is any.
  [[nodiscard]] const Identity& identity() const { return work_.manifest; }

  /// Keeps a journal from here on, and returns how many bands are there already. Damaged ones among
  /// them are made anew with `redo`. `manifest` now has its iteration limit.
  std::int64_t begin_resumable(const StillManifest& manifest, const MakeBand& redo);
  /// From the first band, with no journal.
  void begin();

  void append(const EncodedBand& band);
  /// Puts the output in place, and returns its size.
  std::uint64_t finish();

  /// After a failure, secures what was done for a later run and says so.
  void suspend();

 private:
  /// Writes the header, and leaves the file ready for the first band that is not saved.
  void start(const MakeBand& redo);

  std::string path_;
  std::optional<Format> format_;
  const Control& control_;
  BandFile file_;
  std::optional<BandJournal> journal_;  ///< a stream has none
  bool journalling_ = false;
  SavedBands work_;
  std::uint64_t size_ = 0;
};

}  // namespace esc
