// The text of --help.
#pragma once

#include <string>
#include <string_view>

#include "cli/command.hpp"

namespace esc::cli {

std::string general_help();
std::string command_help(const Command& command);
/// "escapade render [SCENE] [options] -o OUT"
std::string usage_line(const Command& command);

/// An indented term, and beside it the text, wrapped to a terminal's width.
std::string help_row(std::string_view term, std::string_view text, std::size_t column);

}  // namespace esc::cli
