#include <oneapi/tbb/task_arena.h>

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/help.hpp"
#include "formula/compiler.hpp"
#include "jit/machine_code.hpp"
#include "sample/auto_stretch.hpp"
#include "scene/command_line.hpp"
#include "scene/frame.hpp"
#include "scene/looks.hpp"
#include "scene/presets.hpp"
#include "scene/values.hpp"

namespace esc::cli {
namespace {

constexpr std::size_t kColumn = 19;

std::string field(std::string_view name, std::string_view value) {
  return fmt::format("{:<{}}{}\n", fmt::format("{}:", name), kColumn, value);
}

/// Found by really compiling one, since the system may deny executable memory.
std::string how_formulas_run(Isa isa) {
  const MachineCode code(compile(analyse({"z^3-z/c"}, 2, "", false), {}), isa);
  return code.obstacle().empty() ? "machine code" : "interpreted, since " + code.obstacle();
}

std::string describe_program(Isa isa) {
  std::vector<std::string> isas;
  for (const Isa supported : supported_isas()) isas.emplace_back(isa_name(supported));
  std::string text = field("version", ESCAPADE_VERSION) +
                     field("instruction set", isa_name(resolve_isa(isa))) +
                     field("available", join(isas, " ")) +
                     field("typed formulas", how_formulas_run(resolve_isa(isa))) +
                     field("threads", std::to_string(tbb::this_task_arena::max_concurrency()));
  text += "\npresets:\n";
  for (const Preset& preset : presets()) text += help_row(preset.name, preset.description, kColumn);
  text += "\nlooks:\n";
  for (const Look& look : looks()) text += help_row(look.name, look.description, kColumn);
  text += "\nnames:\n";
  for (const std::string key : {"formula", "coloring", "palette", "size"}) {
    text += help_row("--" + key, join(setting_choices(key), " "), kColumn);
  }
  return text;
}

/// The settings, with the view in every form, and the flags that draw it.
std::string describe_scene(const Scene& scene) {
  const Frame frame = frame_of(scene);
  std::string text = field("center", format_complex(frame.center)) +
                     field("span", scene.view.span.value_or(to_decimal(frame.span(), 12))) +
                     field("zoom", scene.view.zoom.value_or(to_decimal(frame.zoom(), 12)));
  for (const auto& [key, value] : all_settings_of(scene)) {
    if (key != "center" && key != "span" && key != "zoom") text += field(key, value);
  }
  return text + field("command", command_line("render", scene));
}

void run_info(const Arguments& arguments, const Control& control) {
  const Isa isa = arguments.isa();
  const bool of_scene = !arguments.positionals.empty() || !arguments.scene_flags.empty();
  print(of_scene ? describe_scene(resolve_stretch(arguments.scene(control), isa, control))
                 : describe_program(isa));
}

}  // namespace

Command info_command() {
  return {
      .name = "info",
      .summary = "Show the instruction set, presets and palettes, or describe a scene",
      .positionals = {{"SCENE", "a preset or a file to describe"}},
      .options = {threads_option(), isa_option()},
      .scene_flags = true,
      .examples = {{"what this machine will use, and what there is to draw", "escapade info"},
                   {"where a picture lies, and its command", "escapade info picture.png"}},
      .run = run_info,
  };
}

}  // namespace esc::cli
