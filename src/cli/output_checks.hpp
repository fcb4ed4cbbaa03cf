// Refuses an output that would hold something else than its name says, or destroy an input.
#pragma once

#include <string>

#include "cli/command.hpp"

namespace esc::cli {

enum class Content {
  picture,
  samples,
  video,
  shard,
  scene,
  json,
  csv,
  svg,
  location,
  palette,
  saved_work,
  reference
};

/// What `render` and `merge` write under that name: a picture, or samples.
Content still_content(const std::string& path);

/// Throws InputError if the extension stands for other content. One that stands for nothing in
/// particular, such as .txt, is allowed, and so is none.
void check_extension(const std::string& path, Content content);

/// The same for the file that `path` links to, where the extension of `path` itself picks the
/// format.
void check_link_target(const std::string& path, Content content);

/// Throws InputError if `path` is the command's scene or palette file, and holds other content,
/// or if it is the file of its sound.
void check_inputs_survive(const Arguments& arguments, const std::string& path, Content content);

/// For a scene or a shard, whose names are free. Throws InputError if they would replace a picture,
/// a location or another file that opens as a scene, and is not of their own kind.
void check_replaced_file(const std::string& path, Content content);

/// Everything that must hold before a scene is written there, in the format that the name asks for.
void check_scene_output(const Arguments& arguments, const std::string& path);

/// Whether or not the file exists yet.
bool same_file(const std::string& one, const std::string& other);

}  // namespace esc::cli
