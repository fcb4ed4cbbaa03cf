// The man page and shell completion, made from the same data as the parser so that they can't
// drift.
#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace esc::cli {

/// These describe the commands that are given, and leave none out.
std::string man_page(const std::vector<Command>& commands);
std::string bash_completion(const std::vector<Command>& commands);
std::string zsh_completion(const std::vector<Command>& commands);

}  // namespace esc::cli
