#include "render/output_plan.hpp"

#include <utility>

#include "image/band_file.hpp"
#include "render/recolored_scene.hpp"
#include "scene/scene_toml.hpp"
#include "scene/settings.hpp"
#include "store/still_shard.hpp"

namespace esc {

OutputPlan plan_output(Scene scene, const std::string& path, const OutputOptions& options,
                       const Control& control) {
  validate(scene);
  const auto format = options.shard ? std::nullopt : std::optional(format_of(path));
  const Codec codec = format ? codec_of(*format) : shard_codec(path);
  if (options.samples != nullptr) check_recolorable(*options.samples, scene, codec, control);
  if (codec == Codec::exr && std::exchange(scene.image.adaptive, false)) {
    control.warn(
        "adaptive antialiasing depends on the colours, so an EXR holds all 4x4 samples of each "
        "pixel; --aa 2 takes a quarter of the time and the disk");
  }
  OutputPlan plan{format, {{scene}, to_toml(scene)}};
  plan.manifest.set_storage(codec, options.compression);
  if (const SavedSamples* samples = options.samples) {
    plan.manifest.set_samples(samples->checksum(), samples->has_own_scene());
  }
  plan.manifest.shard = options.shard;
  plan.manifest.fused = has_fma(resolve_isa(options.isa));
  check_output(path, plan.format, plan.manifest.spec(), control);
  return plan;
}

}  // namespace esc
