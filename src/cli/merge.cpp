#include "base/units.hpp"
#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/output_checks.hpp"
#include "store/still_merge.hpp"
#include "zoom/video_merge.hpp"

namespace esc::cli {
namespace {

void run_merge(const Arguments& arguments, const Control& control) {
  const std::string output = arguments.required("output");
  // The output's extension says what kind of shards these are; each kind has its own merge.
  if (container_named_by(output)) {
    check_link_target(output, Content::video);
    merge_video_shards(arguments.positionals, output, arguments.value("audio"), control);
    return note(arguments,
                fmt::format("{}: {} shards merged", output, arguments.positionals.size()));
  }
  if (arguments.has("audio")) refuse("--audio is for videos: .mp4, .mkv, .webm or .mov");
  check_link_target(output, still_content(output));
  const std::uint64_t bytes = merge_shards(arguments.positionals, output, control);
  note(arguments, fmt::format("{}: {} shards merged, {}", output, arguments.positionals.size(),
                              format_amount(static_cast<double>(bytes), "B")));
}

}  // namespace

Command merge_command() {
  return {
      .name = "merge",
      .summary = "Join shards into the file that a single run would have written",
      .positionals = {{"SHARD", "files that --shard K/N wrote, in any order", true, true}},
      .options = {output_option("OUT", "an image in any format that render writes, or a video"),
                  {"audio", "FILE",
                   "a video's sound (default: the file that its shards were made with)"},
                  threads_option(),
                  quiet_option()},
      .examples = {{"join the parts of a poster", "escapade merge part-*.shard -o poster.png"},
                   {"or of a zoom", "escapade merge part-*.mp4 -o dive.mp4"}},
      .run = run_merge,
  };
}

}  // namespace esc::cli
