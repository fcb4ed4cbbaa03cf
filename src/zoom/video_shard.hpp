// Joining videos without re-encoding. A video shard is a playable video that ends with its
// manifest and a checksum, inside an element that players skip.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "image/output_file.hpp"
#include "zoom/film_manifest.hpp"
#include "zoom/work_folder.hpp"

namespace esc {

struct Clip {
  std::string path;
  FrameRange frames;
};

struct Joining {
  Container container;
  double fps;
  std::optional<FilmManifest> shard{};  ///< makes the result a shard
};

/// Writes the clips end to end, and commits `output`.
void join_clips(const std::vector<Clip>& clips, const Joining& how, const WorkFolder& folder,
                OutputFile& output);

/// Throws InputError for a file that is no whole video shard.
FilmManifest read_video_shard(const std::string& path);

/// Takes the shards in any order. Throws InputError naming each one that is missing, repeated,
/// damaged or from another film.
void merge_video_shards(const std::vector<std::string>& paths, const std::string& output,
                        const Control& control);

}  // namespace esc
