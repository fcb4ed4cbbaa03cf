// Scenes in files: our own TOML, PNGs that carry a scene, other programs' locations, and presets.
#pragma once

#include <string>
#include <string_view>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "scene/settings.hpp"

namespace esc {

/// The keyword of the uncompressed iTXt chunk in which a PNG carries its scene's TOML.
inline constexpr std::string_view kSceneChunkKeyword = "escapade-scene";

/// A scene file's text. Equal scenes give equal text, one setting to a line.
std::string to_toml(const Scene& scene);

/// Reads our own format; `name` is what errors call the text. Throws InputError.
Scene scene_from_toml(std::string_view text, const std::string& name = "scene");

/// Reads a file's contents in any format that load_scene does, and touches no file.
Scene scene_from_bytes(std::string_view bytes, const std::string& name, const Control& control,
                       const Settings& overrides = {});

/// A preset by name, or else a scene file, a PNG, another program's location or a line-by-line
/// config. The format is told from the contents. Throws InputError, but not for a part of the file
/// that `overrides` replace; the caller then applies them.
Scene load_scene(const std::string& file_or_preset, const Control& control = {},
                 const Settings& overrides = {});

}  // namespace esc
