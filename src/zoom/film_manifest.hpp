// Says which film some frames belong to. Resume data, video shards and PNG frames all carry one.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "render/output_job.hpp"
#include "zoom/film.hpp"
#include "zoom/video_format.hpp"

namespace esc {

struct FilmManifest {
  Scene scene;
  /// By the names of their flags.
  std::map<std::string, std::string> options;
  std::string release = ESCAPADE_VERSION;
  bool fused = true;  ///< whether the kernels had FMA

  [[nodiscard]] std::string option(const std::string& name) const;
};

FilmManifest manifest_of(const Film& film, bool fused, const Encoding& encoding = {},
                         const std::optional<Shard>& shard = {});

/// Lines of text, the first of which has the format's version.
std::string serialize(const FilmManifest& manifest);
/// Throws InputError, naming `file`, if it is damaged or from a newer release.
FilmManifest parse_film_manifest(std::string_view text, const std::string& file);

/// As "fps is 25, not 30"; empty if they describe the same frames.
std::string differences(const FilmManifest& found, const FilmManifest& expected);
/// Why frames of one film might not match to the last bit, as "rendered by ..."; or empty.
std::string slight_differences(const FilmManifest& found, const FilmManifest& expected);

/// The share of a film's frames that a shard has.
FrameRange frames_of(const Shard& shard, std::int64_t frames);

}  // namespace esc
