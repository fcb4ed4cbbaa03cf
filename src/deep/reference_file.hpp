// A file that keeps a view's reference orbits, finished or not.
//
// It begins with the line "escapade reference VERSION". An Archive follows, in two sections: the
// view, and then the state of its orbits, from which they can be used or taken further.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "deep/traced_orbits.hpp"

namespace esc {

/// Of the kind that the view's formula takes, with no steps yet.
std::unique_ptr<TracedOrbits> make_orbits(const DeepView& view);

struct SavedOrbits {
  DeepView view;
  std::int64_t steps = 0;
  bool is_checkpoint = false;  ///< nobody asked for it, so it goes when its render is complete
};

/// Null if the file is missing or empty. `accept` sees the first section, and may decline the rest,
/// which gives null too. Throws DamagedArchive, and InputError for a file that is of another kind
/// or from a later release.
std::unique_ptr<TracedOrbits> read_orbits(const std::string& path,
                                          const std::function<bool(const SavedOrbits&)>& accept);

/// Replaces the file only by a complete one. Throws as OutputFile does.
void write_orbits(const std::string& path, TracedOrbits& orbits, bool is_checkpoint);

}  // namespace esc
