// A scene as a file of the kind that the file's name asks for.
#pragma once

#include <string>
#include <string_view>

#include "base/control.hpp"
#include "kernel/isa.hpp"
#include "scene/scene.hpp"

namespace esc {

enum class SceneFormat { toml, kalles_fraktaler, fraktaler3 };

/// By the ending: .kfr, .f3.toml, and our own TOML for any other.
SceneFormat scene_format_of(const std::string& name);

/// Throws InputError, naming the setting, if such a file can't hold the scene. It iterates nothing.
void check_scene_fits(const Scene& scene, const std::string& name);

/// The file's contents, under a line of `comment` where the format has comments. An automatic
/// stretch becomes numbers, and for another program so does an automatic limit; both take probing.
/// Warns of colours and other looks that the format lacks. Throws as check_scene_fits does.
std::string scene_file_text(const Scene& scene, const std::string& name, Isa isa,
                            const Control& control, std::string_view comment = {});

}  // namespace esc
