// For tools/slurm, which ships with the program. It is no part of the documented command line.
#include <algorithm>

#include "base/checksum.hpp"
#include "cli/command.hpp"
#include "cli/film_options.hpp"
#include "sample/plan.hpp"
#include "scene/scene_toml.hpp"

namespace esc::cli {

Command render_command();
Command zoom_command();

namespace {

void run_is_deep(const Arguments& arguments, const Control& control) {
  const auto is_deep = [](const Scene& scene) {
    return plan_sampling(scene).numbers.precision == Precision::deep;
  };
  const Timeline timeline = film_keys(arguments, control);
  std::string shots;
  bool deep = false;
  for (const Key& key : timeline.keys) {
    shots += to_toml(key.scene);
    deep = deep || is_deep(key.scene);
  }
  if (const auto zoom = arguments.value("from-zoom")) {
    Scene scene = timeline.keys.back().scene;
    scene.view = {.center = frame_of(scene).center, .span = {}, .zoom = zoom, .bounds = {}};
    shots += *zoom;
    deep = deep || is_deep(scene);
  }
  print(deep ? fmt::format("{:08x}\n", crc32_of(bytes_of(shots))) : "no\n");
}

}  // namespace

Command is_deep_command() {
  Command command = zoom_command();
  for (const Option& option : render_command().options) {
    if (std::ranges::count(command.options, option.name, &Option::name) == 0)
      command.options.push_back(option);
  }
  command.name = "is-deep";
  command.summary =
      "Print a name for the reference orbit that render or zoom would need, or else 'no'";
  command.run = run_is_deep;
  command.hidden = true;
  return command;
}

}  // namespace esc::cli
