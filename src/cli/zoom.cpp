#include "base/output_file.hpp"
#include "base/units.hpp"
#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/output_checks.hpp"
#include "cli/reference_option.hpp"
#include "sample/auto_stretch.hpp"
#include "zoom/animator.hpp"
#include "zoom/video_format.hpp"
#include "zoom/zoom_job.hpp"

namespace esc::cli {
namespace {

FilmRequest film_request(const Arguments& arguments) {
  FilmRequest request{
      .from_zoom = arguments.value("from-zoom"),
      .frames = arguments.integer("frames", 1, kMaxFrames),
      .duration = arguments.number("duration", 0, 1e6),
      .fps = arguments.number("fps", 1, 1000).value_or(FilmRequest().fps),
      .hold = arguments.number("hold", 0, 1e6).value_or(0),
      .reverse = arguments.has("reverse"),
      .ease = arguments.has("ease"),
      .spin = arguments.number("spin", -1e6, 1e6).value_or(0),
      .cycle = arguments.number("cycle", -1e5, 1e5).value_or(0),
  };
  if (arguments.value("method") == "fast") request.method = Method::fast;
  if (arguments.value("method") == "exact") request.method = Method::exact;
  return request;
}

ZoomOptions zoom_options(const Arguments& arguments) {
  ZoomOptions options{.isa = arguments.isa(), .resume = arguments.has("resume")};
  if (const auto shard = arguments.value("shard")) options.shard = parse_shard(*shard);
  if (const auto crf = arguments.integer("crf", 1, 51)) options.video.crf = static_cast<int>(*crf);
  options.video.codec = arguments.value("codec");
  options.video.audio = arguments.value("audio");
  options.reference = reference_path(arguments);
  return options;
}

Film checked_film(const Arguments& arguments, const std::string& path, const Control& control) {
  const Scene scene = arguments.scene(control);
  const FilmRequest request = film_request(arguments);
  if (container_named_by(path)) {
    check_link_target(path, Content::video);
    check_inputs_survive(arguments, path, Content::video);
  }
  if (scene.view.stretch.is_automatic) {
    // What can be refused is, before the search for a stretch.
    zoom_options(arguments);
    plan_film(scene, request, {});
    if (container_named_by(path)) check_writable(path);
  }
  return plan_film(resolve_stretch(scene, arguments.isa(), control), request, control);
}

void run_zoom_check(const Arguments& arguments, const Control& control) {
  const std::string path = arguments.required("output");
  check_video(checked_film(arguments, path, control), path, zoom_options(arguments));
}

void run_zoom(const Arguments& arguments, const Control& control) {
  const double start = now();
  if (const auto file = arguments.has("output") ? std::nullopt : reference_path(arguments)) {
    return make_reference(arguments, *file, [&](ReferenceCache& references) {
      const Film film = checked_film(arguments, "-", control);
      return prepare_film(film, arguments.isa(), control, references)->references() != nullptr;
    });
  }
  const std::string path = arguments.required("output");
  const Film film = checked_film(arguments, path, control);
  const ZoomSummary summary = render_film(film, path, zoom_options(arguments), control);

  std::string line =
      fmt::format("{}: {} frames of {}x{}, {}", path == "-" ? "standard output" : path,
                  summary.frames, film.scene.image.width, film.scene.image.height,
                  film.method == Method::fast ? "fast" : "exact");
  if (summary.max_iter > 0) line += fmt::format(", max-iter {}", summary.max_iter);
  if (summary.resumed_frames > 0) line += fmt::format(", {} resumed", summary.resumed_frames);
  note(arguments, fmt::format("{}, in {}", line, format_duration(now() - start)));
}

}  // namespace

Command zoom_command() {
  return {
      .name = "zoom",
      .summary = "Film a dive from the whole set to a scene",
      .positionals = {{"SCENE", "where the dive ends: anything that render reads"}},
      .options = {output_option("OUT", ".mp4 .webm .mkv, or frames/%05d.png; - is PPMs on stdout"),
                  {"from-zoom", "Z", "the first frame's zoom (default: the whole set)"},
                  {"duration", "S", "seconds of movement (default: one for each doubling)"},
                  {"frames", "N", "frames of movement, in place of --duration"},
                  {"fps", "N", "frames a second (default 30)"},
                  {"hold", "S", "stay on the last frame for S more seconds"},
                  {"ease", "", "start and stop gently"},
                  {"reverse", "", "zoom out, from the scene"},
                  {"spin", "DEG", "turn the view by this much on the way"},
                  {"cycle", "TURNS", "shift the palette by this much on the way"},
                  {"method",
                   "fast|exact",
                   "resample one map, or render each frame (default: the cheaper)",
                   {"auto", "fast", "exact"}},
                  {"codec",
                   "NAME",
                   "h264, hevc, av1, vp9 or prores",
                   {"h264", "hevc", "av1", "vp9", "prores"}},
                  {"audio", "FILE", "add this sound; it gives the duration if none is set"},
                  {"crf", "N", "quality, from 1 (best) to 51 (default 20; for WebM 28)"},
                  {"resume", "", "keep the frames that an interrupted run saved, if there are any"},
                  {"shard", "K/N", "render part K of N; 'escapade merge' joins video shards"},
                  reference_option(),
                  threads_option(),
                  isa_option(),
                  quiet_option()},
      .scene_flags = true,
      .examples =
          {{"a minute's dive",
            "escapade zoom place.kfr --size 1920x1080 --duration 60 -o dive.mp4"},
           {"turning, with a gentle start and stop",
            "escapade zoom --center -0.7436438870,0.1318259042 --zoom 1e8 --ease --spin 180 "
            "--hold 2 -o seahorse.webm"},
           {"frames for an editor", "escapade zoom place.toml --frames 600 -o frames/%05d.png"}},
      .run = run_zoom,
  };
}

/// For tools/slurm, which ships with the program. It is no part of the documented command line.
Command zoom_check_command() {
  Command command = zoom_command();
  command.name = "check-zoom";
  command.summary = "Refuse what zoom would refuse, and render nothing";
  command.run = run_zoom_check;
  command.hidden = true;
  return command;
}

}  // namespace esc::cli
