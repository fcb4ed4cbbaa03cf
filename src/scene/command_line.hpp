// A scene as a command to paste into a shell.
#pragma once

#include <string>
#include <string_view>

#include "scene/scene.hpp"

namespace esc {

/// "escapade SUBCOMMAND FLAGS...", quoted for a POSIX shell.
std::string command_line(std::string_view subcommand, const Scene& scene);

}  // namespace esc
