// Joins the shards of a still image.
#pragma once

#include <string>
#include <vector>

#include "base/control.hpp"
#include "render/output_job.hpp"

namespace esc {

/// Writes the bytes that a single run would, in any format that the shards have the data for; bands
/// that are already in that format's encoding are copied. Takes the shards in any order. Throws
/// InputError naming each one that is missing, repeated, damaged or from another scene.
OutputSummary merge_shards(const std::vector<std::string>& paths, const std::string& output,
                           const Control& control);

}  // namespace esc
