#include "export/scene_file.hpp"

#include <algorithm>
#include <vector>

#include "base/text.hpp"
#include "export/writers.hpp"
#include "import/load_scene.hpp"
#include "sample/auto_stretch.hpp"
#include "sample/prepare.hpp"
#include "scene/scene_toml.hpp"
#include "scene/settings.hpp"

namespace esc {
namespace {

std::string location_text(const Scene& scene, const std::string& name, const Control& control) {
  const bool is_kfr = scene_format_of(name) == SceneFormat::kalles_fraktaler;
  try {
    const Place place = place_of(scene);
    std::string text =
        is_kfr ? write_kalles_fraktaler(scene, place, control) : write_fraktaler3(scene, place);
    if (place.lead > 0) {
      control.warn(fmt::format(
          "{} starts its orbits from 0, and not from the pixel, so its counts are 1 higher", name));
    }
    return text;
  } catch (const InputError& error) {
    refuse("{} is for {}, and can't hold {}; save the scene as .toml", name,
           is_kfr ? "Kalles Fraktaler" : "Fraktaler 3", error.what());
  }
}

/// Names the looks that the scene chose, and that don't come back when the file is read.
void warn_of_lost_looks(const Scene& scene, const std::string& text, const std::string& name,
                        const Control& control) {
  const Settings kept = all_settings_of(scene_from_bytes(text, name, {}));
  std::vector<std::string> lost;
  for (const auto& setting : settings_of(scene)) {
    if (is_one_of(section_of(setting.first), "color image") &&
        std::ranges::count(kept, setting) == 0) {
      lost.push_back("--" + setting.first);
    }
  }
  if (lost.empty()) return;
  control.warn(fmt::format("{} has the place, but not exactly its {}; a .toml keeps everything",
                           name, join(lost, ", ")));
}

}  // namespace

SceneFormat scene_format_of(const std::string& name) {
  if (lower(name).ends_with(".kfr")) return SceneFormat::kalles_fraktaler;
  return lower(name).ends_with(".f3.toml") ? SceneFormat::fraktaler3 : SceneFormat::toml;
}

void check_scene_fits(const Scene& scene, const std::string& name) {
  if (scene_format_of(name) != SceneFormat::toml) location_text(scene, name, {});
}

std::string scene_file_text(const Scene& scene, const std::string& name, Isa isa,
                            const Control& control, std::string_view comment) {
  check_scene_fits(scene, name);
  Scene plain = resolve_stretch(scene, isa, control);
  const SceneFormat format = scene_format_of(name);
  const bool has_comment = !comment.empty() && format != SceneFormat::kalles_fraktaler;
  const std::string heading = has_comment ? fmt::format("# {}\n", comment) : "";
  if (format == SceneFormat::toml) return heading + to_toml(plain);
  if (!plain.fractal.max_iter) {
    plain.fractal.max_iter = prepare_evaluator(plain, isa, control)->plan().max_iter;
  }
  const std::string text = location_text(plain, name, control);
  warn_of_lost_looks(plain, text, name, control);
  return heading + text;
}

}  // namespace esc
