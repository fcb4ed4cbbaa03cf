// Scenes in files: our own TOML, PNGs and EXRs that carry a scene, other programs' locations, and
// presets.
#pragma once

#include <string>
#include <string_view>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "scene/settings.hpp"

namespace esc {

/// Reads a file's contents in any format that load_scene does, and touches no file.
Scene scene_from_bytes(std::string_view bytes, const std::string& name, const Control& control,
                       const Settings& overrides = {});

/// A preset by name, or else a scene file, a PNG, an EXR, another program's location or a
/// line-by-line config. The format is told from the contents. Throws InputError, but not for a part
/// of the file that `overrides` replace; the caller then applies them.
Scene load_scene(const std::string& file_or_preset, const Control& control = {},
                 const Settings& overrides = {});

}  // namespace esc
