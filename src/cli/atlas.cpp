#include "atlas/atlas.hpp"

#include "atlas/constant_list.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "scene/setting_error.hpp"
#include "scene/values.hpp"

namespace esc::cli {
namespace {

void run_atlas(const Arguments& arguments, const Control& control) {
  const std::string folder = arguments.required("output");
  std::vector<DecimalComplex> constants;
  for (const auto& option : arguments.options) {
    if (option.first == "julia") {
      constants.push_back(for_setting("julia", [&] { return parse_complex(option.second); }));
      warn_of_decimal_comma("julia", option.second, control);
    } else if (option.first == "list") {
      const auto listed = read_constants(option.second);
      constants.insert(constants.end(), listed.begin(), listed.end());
    }
  }
  const auto paths =
      write_atlas(arguments.scene(control), constants, folder, arguments.isa(), control);
  if (!arguments.has("quiet")) print(join(paths, "\n") + "\n");
}

}  // namespace

Command atlas_command() {
  return {
      .name = "atlas",
      .summary = "Draw several Julia sets, a map of their constants and a contact sheet",
      .positionals = {},
      .options = {output_option("DIR", "the folder for the PNGs; it is made if need be"),
                  {"julia", "RE,IM", "a constant; give it once for each picture"},
                  {"list", "FILE", "a file of constants, one a line"},
                  threads_option(),
                  isa_option(),
                  quiet_option()},
      .scene_flags = true,
      .examples = {{"three Julia sets and their map",
                    "escapade atlas --julia 0.285,0.01 --julia -0.8+0.156i --julia i -o atlas"},
                   {"from a list, in a style of your own",
                    "escapade atlas --list constants.txt --palette gold --aa 3 -o atlas"}},
      .run = run_atlas,
  };
}

}  // namespace esc::cli
