// The list of subcommands; each is defined in a file of its own.
#include "cli/command.hpp"

namespace esc::cli {

Command render_command();
Command zoom_command();
Command zoom_check_command();
Command zoom_reference_command();
Command is_deep_command();
Command explore_command();
Command atlas_command();
Command find_command();
Command merge_command();
Command bench_command();
Command info_command();
Command manual_command();

const std::vector<Command>& commands() {
  static const std::vector<Command> list{
      render_command(), zoom_command(),       explore_command(),        atlas_command(),
      find_command(),   merge_command(),      bench_command(),          info_command(),
      manual_command(), zoom_check_command(), zoom_reference_command(), is_deep_command(),
  };
  return list;
}

}  // namespace esc::cli
