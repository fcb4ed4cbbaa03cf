// Advice after a render whose picture is flat, noisy or black.
#pragma once

#include <optional>
#include <string>

#include "cli/command.hpp"
#include "render/output_job.hpp"

namespace esc::cli {

/// Nothing if the picture is fine, or if the user's own flags asked for what it is.
std::optional<std::string> hint_for(const Arguments& arguments, const Scene& scene,
                                    const OutputSummary& summary);

}  // namespace esc::cli
