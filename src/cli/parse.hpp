// From a command's words to its Arguments.
#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace esc::cli {

/// `typed` are the words that follow the command's name. Throws InputError.
Arguments parse_arguments(const Command& command, const std::vector<std::string>& typed);

}  // namespace esc::cli
