#include "base/big_float.hpp"
#include "base/output_file.hpp"
#include "cli/command.hpp"
#include "cli/output_checks.hpp"
#include "export/scene_file.hpp"
#include "find/minibrot.hpp"

namespace esc::cli {
namespace {

void run_find(const Arguments& arguments, const Control& control) {
  const Scene scene = arguments.scene(control);
  if (arguments.has("output") && arguments.has("save-scene"))
    refuse("-o and --save-scene mean the same here; give one of them");
  const auto path =
      arguments.has("output") ? arguments.value("output") : arguments.value("save-scene");
  const double toward = arguments.number("toward", 0, 1).value_or(1);
  if (path) {
    check_scene_output(arguments, *path);
    check_scene_fits(scene, *path);
  }
  const Minibrot minibrot = find_minibrot(scene, control, toward);
  const std::string summary = fmt::format("period {}, size {}", minibrot.nucleus.period,
                                          to_decimal(minibrot.nucleus.size, 4));
  const std::string comment = fmt::format(
      "{} minibrot of {}", toward < 1 ? fmt::format("{} of the way to a", toward) : "A", summary);
  const std::string text =
      scene_file_text(minibrot.scene, path.value_or("-"), Isa::automatic, control, comment);
  if (!path) return print(text);
  write_atomically(*path, text);
  if (*path != "-" && !arguments.has("quiet")) print(fmt::format("{}: {}\n", *path, summary));
}

}  // namespace

Command find_command() {
  return {
      .name = "find",
      .summary = "Find the nearest minibrot, and print or save its scene",
      .positionals = {{"SCENE", "the view to search; flags override it"}},
      .options = {output_option("FILE", "write the scene here, as .toml, .kfr or .f3.toml"),
                  {"save-scene", "FILE", "the same as -o"},
                  {"toward", "X", "stop X of the way to the minibrot, in log depth: 0 to 1"},
                  threads_option(),
                  quiet_option()},
      .scene_flags = true,
      .examples = {{"the minibrot in a spiral, as a scene to render or zoom to",
                    "escapade find spiral -o minibrot.toml"},
                   {"near a point", "escapade find --center -0.1592,1.0317 --span 0.01"},
                   {"half of the way there, where the shapes around it have doubled",
                    "escapade find spiral --toward 0.5 -o halfway.toml"}},
      .run = run_find,
  };
}

}  // namespace esc::cli
