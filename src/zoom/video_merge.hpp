// Makes one video of its segments, or of its shards.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/output_file.hpp"
#include "store/identity.hpp"
#include "zoom/video_join.hpp"

namespace esc {

/// Writes the clips end to end, and commits `output`. If `film` has a shard, the result is that.
/// A shard is silent and only names its sound, since sound that was encoded in pieces has gaps.
void write_video(const std::vector<Clip>& clips, Container container, const Identity& film,
                 const WorkFolder& folder, OutputFile& output, const Control& control);

/// `audio` takes the place of any sound that the shards name. Throws as gather_shards and
/// check_sound do.
void merge_video_shards(const std::vector<std::string>& paths, const std::string& output,
                        const std::optional<std::string>& audio, const Control& control);

}  // namespace esc
