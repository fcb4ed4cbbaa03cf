// Takes encoded bands in order, and makes an image file or a shard of them. Until it is finished,
// the bands lie in a file beside the output, with a journal from which a later run can go on.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/control.hpp"
#include "image/format.hpp"
#include "image/output_file.hpp"
#include "render/journal.hpp"
#include "render/manifest.hpp"

namespace esc {

class BandWriter {
 public:
  /// Locks the output, and changes nothing yet. `format` is empty for a shard. Throws InputError
  /// for saved work that is of another picture, or that is not to be resumed and is worth keeping.
  BandWriter(const std::string& path, std::optional<Format> format, const Manifest& manifest,
             bool resume, const Control& control);

  using Redo = std::function<void(std::int64_t position, EncodedBand& out)>;
  /// Keeps a journal from here on, and returns how many bands are there already. Damaged ones among
  /// them are made anew with `redo`. `manifest` now has its iteration limit.
  std::int64_t begin_resumable(const Manifest& manifest, const Redo& redo);
  /// From the first band, with no journal.
  void begin();

  void append(const EncodedBand& band);
  /// Puts the output in place, and returns its size.
  std::uint64_t finish();

  /// After a failure, secures what was done for a later run and says so.
  void suspend();

 private:
  [[nodiscard]] const File& band_file() const;
  void keep_bands(bool keep);
  void check_saved_work(const Manifest& manifest) const;
  void start(const Redo& redo);

  std::string path_;
  std::optional<Format> format_;
  const Control& control_;
  OutputFile output_;
  /// Where the bands go if the format doesn't hold them: beside a file, or nowhere for a stream.
  std::optional<OutputFile> spool_;
  File scratch_;
  std::optional<Journal> journal_;
  bool journalling_ = false;
  SavedWork work_;
  std::uint64_t size_ = 0;
};

/// Throws InputError, touching nothing, if the image can't be written there in that format.
void check_output(const std::string& path, std::optional<Format> format, const ImageSpec& spec,
                  const Control& control);

}  // namespace esc
