// Joins videos end to end, without re-encoding, and adds their sound.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/work_folder.hpp"
#include "zoom/film.hpp"
#include "zoom/video_format.hpp"

namespace esc {

struct Clip {
  std::string path;  ///< in any container
  FrameRange frames;
};

struct Joining {
  Container container;
  const VideoCodec& codec;
  double fps;
  std::optional<std::string> audio{};  ///< a file whose sound is added
  bool open_ended = false;             ///< leaves the length unstated, so that a trailer may follow
};

/// Returns the path of the result, a scratch file in `folder`.
std::string join_clips(std::vector<Clip> clips, const Joining& how, const WorkFolder& folder,
                       const Control& control);

}  // namespace esc
