// A scene as a command to paste into a shell.
#pragma once

#include <string>
#include <string_view>

#include "scene/scene.hpp"

namespace esc::explore {

/// "escapade SUBCOMMAND FLAGS... -o OUTPUT", quoted for a POSIX shell.
std::string command_line(std::string_view subcommand, const Scene& scene, std::string_view output);

}  // namespace esc::explore
