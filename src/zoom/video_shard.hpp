// A video shard is a playable video that ends with its manifest and a checksum, inside an element
// that players skip.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "image/output_file.hpp"
#include "zoom/film_manifest.hpp"
#include "zoom/video_join.hpp"

namespace esc {

/// Writes the clips end to end, and commits `output`. With a manifest, the result is a shard.
void write_video(const std::vector<Clip>& clips, Container container, double fps,
                 const std::optional<FilmManifest>& shard, const WorkFolder& folder,
                 OutputFile& output, const Control& control);

/// Throws InputError for a file that is no whole video shard.
FilmManifest read_video_shard(const std::string& path);

/// Takes the shards in any order. Throws InputError naming each one that is missing, repeated,
/// damaged or from another film.
void merge_video_shards(const std::vector<std::string>& paths, const std::string& output,
                        const Control& control);

}  // namespace esc
