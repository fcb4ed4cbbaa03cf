// For tools/slurm, which ships with the program. It is no part of the documented command line.
#include <algorithm>

#include "cli/command.hpp"
#include "sample/plan.hpp"

namespace esc::cli {

Command render_command();
Command zoom_command();

namespace {

void run_is_deep(const Arguments& arguments, const Control& control) {
  Scene scene = arguments.scene(control);
  const auto is_deep = [&] { return plan_sampling(scene).numbers.precision == Precision::deep; };
  bool deep = is_deep();
  if (const auto zoom = arguments.value("from-zoom"); zoom && !deep) {
    scene.view = {.center = frame_of(scene).center, .span = {}, .zoom = zoom, .bounds = {}};
    deep = is_deep();
  }
  print(deep ? "yes\n" : "no\n");
}

}  // namespace

Command is_deep_command() {
  Command command = zoom_command();
  for (const Option& option : render_command().options) {
    if (std::ranges::count(command.options, option.name, &Option::name) == 0)
      command.options.push_back(option);
  }
  command.name = "is-deep";
  command.summary = "Say whether render or zoom would need a reference orbit";
  command.run = run_is_deep;
  command.hidden = true;
  return command;
}

}  // namespace esc::cli
