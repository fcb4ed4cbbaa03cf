// --reference FILE, which `render` and `zoom` share.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "cli/command.hpp"

namespace esc {
class ReferenceCache;
}

namespace esc::cli {

Option reference_option();

/// Throws InputError for a name that the command's other files have, or that is no file's.
std::optional<std::string> reference_path(const Arguments& arguments);

/// For a command without an output. `prepare` does all that precedes its first pixel, and returns
/// whether the view is deep. Throws RunError if the file could not be written.
void make_reference(const Arguments& arguments, const std::string& path,
                    const std::function<bool(ReferenceCache&)>& prepare);

}  // namespace esc::cli
