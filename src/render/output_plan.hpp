// What rendering to a file and estimating it have in common: the checks that precede any work.
#pragma once

#include <optional>
#include <string>

#include "image/format.hpp"
#include "render/output_job.hpp"
#include "store/still_manifest.hpp"

namespace esc {

struct OutputPlan {
  std::optional<Format> format;  ///< empty for a shard
  StillManifest manifest;
};

/// Throws InputError, and touches nothing.
OutputPlan plan_output(Scene scene, const std::string& path, const OutputOptions& options,
                       const Control& control);

}  // namespace esc
