// From the flags of `zoom` to a Film.
#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"
#include "zoom/film_plan.hpp"
#include "zoom/frame_sink.hpp"
#include "zoom/timeline.hpp"

namespace esc::cli {

/// One key for a straight dive, two with --from, or those of --timeline. Its inputs are the files
/// that those two name.
Timeline film_keys(const Arguments& arguments, const Control& control);

ZoomOptions zoom_options(const Arguments& arguments);

/// Finds automatic stretches, once all that can be refused without them has been.
Film film_of(std::vector<Key> keys, const Arguments& arguments, const Control& control);

}  // namespace esc::cli
