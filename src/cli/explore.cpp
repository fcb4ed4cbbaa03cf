#include <algorithm>
#include <system_error>

#include "base/subprocess.hpp"
#include "cli/command.hpp"
#include "explore/server.hpp"
#include "scene/presets.hpp"

namespace esc::cli {
namespace {

#ifdef __APPLE__
constexpr const char* kOpener = "open";
#else
constexpr const char* kOpener = "xdg-open";
#endif

/// Does not wait, as the opener may last as long as the browser.
void open_in_browser(const std::string& url, const Control& control) {
  try {
    spawn({kOpener, url}, {-1, -1, -1});
  } catch (const std::system_error& error) {
    control.warn(fmt::format("cannot start {}: {}; open the address in a browser yourself", kOpener,
                             error.code().message()));
  }
}

void run_explore(const Arguments& arguments, const Control& control) {
  Scene scene = arguments.scene(control);
  if (arguments.positionals.empty() && !arguments.sets_section("color")) {
    Arguments with_look = arguments;
    with_look.scene_flags.emplace_back("look", "auto");
    scene = with_look.scene({});
  }
  explore::ViewState start{scene, {}, !arguments.sets("max-iter")};
  const bool from_file =
      !arguments.positionals.empty() && find_preset(arguments.positionals.front()) == nullptr;
  if (std::ranges::any_of(arguments.scene_flags, explore::sets_size) ||
      (from_file && explore::is_poster_size(scene.image))) {
    explore::frame_whole_scene(start);
  }
  const explore::ServerOptions options{start, arguments.integer("port", 0, 65535), arguments.isa()};
  explore::serve(options, control, [&](const std::string& url) {
    print(url + "\n");
    note(arguments, "The explorer is at that address until you press Ctrl-C.");
    if (!arguments.has("no-open")) open_in_browser(url, control);
  });
}

}  // namespace

Command explore_command() {
  return {
      .name = "explore",
      .summary = "Look for a place in a browser, then take it to a poster or a film",
      .positionals = {{"SCENE", "where to start: anything that render reads"}},
      .options = {{"port", "N",
                   fmt::format("on 127.0.0.1; 0 is any free one (default: {}, if it is free)",
                               explore::kDefaultPort)},
                  {"no-open", "", "print the address without starting a browser"},
                  threads_option(),
                  isa_option(),
                  quiet_option()},
      .scene_flags = true,
      .examples = {{"start with the whole set", "escapade explore"},
                   {"go on from a picture", "escapade explore poster.png"}},
      .run = run_explore,
  };
}

}  // namespace esc::cli
