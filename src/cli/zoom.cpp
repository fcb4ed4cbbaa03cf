#include <algorithm>
#include <utility>

#include "base/output_file.hpp"
#include "base/units.hpp"
#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/film_options.hpp"
#include "cli/output_checks.hpp"
#include "cli/reference_option.hpp"
#include "export/scene_file.hpp"
#include "render/view_fit.hpp"
#include "zoom/film_estimate.hpp"
#include "zoom/zoom_job.hpp"

namespace esc::cli {
namespace {

/// Refuses outputs that would destroy an input or each other, before any probing.
Film checked_film(const Arguments& arguments, const Control& control) {
  Timeline timeline = film_keys(arguments, control);
  zoom_options(arguments);
  const auto output = arguments.value("output");
  const auto scene_path = arguments.value("save-scene");
  for (const auto& path : {output, scene_path}) {
    const auto is_path = [&](const std::string& input) { return path && same_file(input, *path); };
    if (std::ranges::any_of(timeline.inputs, is_path))
      refuse("{} is an input of this film, and would be replaced; name another output",
             path.value_or(""));
  }
  if (output && container_named_by(*output)) {
    check_link_target(*output, Content::video);
    check_inputs_survive(arguments, *output, Content::video);
    check_writable(*output);
  }
  if (scene_path) {
    if (output && same_file(*scene_path, *output))
      refuse("--save-scene and -o both name {}; give the scene a file of its own", *output);
    check_scene_output(arguments, *scene_path);
    check_scene_fits(timeline.keys.back().scene, *scene_path);
  }
  return film_of(std::move(timeline.keys), arguments, control);
}

void print_estimate(const Film& film, const FilmEstimate& estimate, bool has_output, bool has_map) {
  const auto in_bytes = [](double bytes) { return format_amount(bytes, "B"); };
  print(fmt::format("size:       {}x{}\n", film.scene.image.width, film.scene.image.height));
  if (has_output) {
    print(fmt::format("frames:     {} ({})\nmethod:     {}\n", estimate.frames,
                      format_duration(static_cast<double>(estimate.frames) / film.fps),
                      film.methods()));
  }
  print(fmt::format("max-iter:   {}\ntime:       {}\nmemory:     {}\n", estimate.max_iter,
                    format_duration(estimate.seconds), in_bytes(estimate.memory_bytes)));
  if (has_output) print(fmt::format("file size:  {}\n", in_bytes(estimate.file_bytes)));
  if (has_map) {
    print(fmt::format("map:        {}\n", estimate.map_bytes > 0
                                              ? in_bytes(estimate.map_bytes) + " more"
                                              : "complete"));
  }
  print(fmt::format(
      "disk:       {}{}\n", in_bytes(estimate.disk_bytes),
      estimate.free_bytes
          ? fmt::format(" ({} free)", in_bytes(static_cast<double>(*estimate.free_bytes)))
          : ""));
}

/// The scene that the film ends on. As with `render`, the file has its fit in numbers if it is all
/// that is asked for.
void save_scene(const Film& film, const std::string& path, bool is_alone,
                const ZoomOptions& options, const Control& control) {
  ReferenceCache references({.file = reference_file_for("-", options.reference)});
  const Scene scene =
      is_alone ? resolve_fit(film.scene, options.isa, control, &references) : film.scene;
  write_atomically(path, scene_file_text(scene, path, options.isa, control));
}

std::string summary_line(const std::optional<std::string>& path, const Film& film,
                         const ZoomOptions& options, const ZoomSummary& summary) {
  std::string line = options.map.value_or("") + ": a map for ";
  if (path)
    line =
        fmt::format("{}: {} frames of ", *path == "-" ? "standard output" : *path, summary.frames);
  line += fmt::format("{}x{}", film.scene.image.width, film.scene.image.height);
  if (path) line += ", " + film.methods();
  if (summary.max_iter > 0) line += fmt::format(", max-iter {}", summary.max_iter);
  if (summary.resumed_frames > 0) line += fmt::format(", {} resumed", summary.resumed_frames);
  if (options.map && summary.new_samples == 0) line += ", no new samples";
  if (summary.new_samples > 0)
    line += ", " + format_amount(static_cast<double>(summary.new_samples), "new samples");
  return line;
}

void save_reference(const Arguments& arguments, const Film& film, const Control& control) {
  make_reference(arguments, arguments.required("reference"), [&](ReferenceCache& references) {
    return prepare_reference(film, zoom_options(arguments), control, references);
  });
}

void run_zoom_reference(const Arguments& arguments, const Control& control) {
  save_reference(arguments, checked_film(arguments, control), control);
}

void run_zoom_check(const Arguments& arguments, const Control& control) {
  if (!arguments.has("map") && !container_named_by(arguments.required("output")))
    refuse("{} names no video; use .mp4, .webm, .mkv or .mov", arguments.required("output"));
  Film film = checked_film(arguments, control);
  check_film(film, arguments.value("output"), zoom_options(arguments), control);
}

void run_zoom(const Arguments& arguments, const Control& control) {
  const double start = now();
  std::optional<std::string> path = arguments.value("output");
  const auto scene_path = arguments.value("save-scene");
  const bool has_map = arguments.has("map");
  if (!path && !has_map && arguments.has("dry-run"))
    path = arguments.value("codec") == "prores" ? "out.mov" : "out.mkv";
  const bool draws = path || has_map;
  if (!draws && !scene_path && !arguments.has("reference")) path = arguments.required("output");

  Film film = checked_film(arguments, control);
  const ZoomOptions options = zoom_options(arguments);
  if (arguments.has("dry-run"))
    return print_estimate(film, estimate_film(film, path, options, control), path.has_value(),
                          has_map);
  if (scene_path) {
    // Not if the film is refused, but before a long one can be cut short.
    Film trial = film;
    check_film(trial, path, options, {});
    save_scene(film, *scene_path, !draws, options, control);
  }
  if (draws) {
    const ZoomSummary summary =
        path ? render_film(film, *path, options, control) : sample_map(film, options, control);
    note(arguments, fmt::format("{}, in {}", summary_line(path, film, options, summary),
                                format_duration(now() - start)));
  } else if (options.reference) {
    save_reference(arguments, film, control);
  }
}

}  // namespace

Command zoom_command() {
  return {
      .name = "zoom",
      .summary = "Film a dive to a scene, or a journey through several",
      .positionals = {{"SCENE", "where the film ends: anything that render reads"}},
      .options =
          {output_option("OUT", ".mp4 .webm .mkv .mov, or frames/%05d.png; - is PPMs on stdout"),
           {"from-zoom", "Z", "the first frame's zoom (default: the whole set)"},
           {"from", "SCENE", "move from this scene, changing all that differs on the way"},
           {"timeline", "FILE", "move through the keys of this TOML file"},
           {"duration", "S", "seconds of movement (default: one for each doubling)"},
           {"frames", "N", "frames of movement, in place of --duration"},
           {"fps", "N", "frames a second (default 30)"},
           {"hold", "S", "stay on the last frame for S more seconds"},
           {"ease", "", "start and stop gently"},
           {"reverse", "", "play backwards, from the scene"},
           {"spin", "DEG", "turn the view by this much on the way"},
           {"cycle", "TURNS", "shift the palette by this much on the way"},
           {"motion-blur", "X", "open the shutter for this share of each frame, such as 0.5"},
           {"caption", "", "show the depth in a corner"},
           {"method",
            "fast|exact",
            "resample one map, or render each frame (default: the cheaper)",
            {"auto", "fast", "exact"}},
           {"map", "DIR",
            "keep the samples there, for other colours, paces and smaller sizes; without -o, "
            "do only that"},
           {"codec",
            "NAME",
            "h264, hevc, av1, vp9 or prores; 10 bits with --depth 16",
            {"h264", "hevc", "av1", "vp9", "prores"}},
           {"crf", "N", "quality, from 1 (best) to 51 (default: to suit the codec)"},
           {"audio", "FILE", "add this sound; it gives the duration if none is set"},
           {"resume", "", "keep the frames that an interrupted run saved, if there are any"},
           {"shard", "K/N", "render part K of N; 'escapade merge' joins video shards"},
           reference_option(),
           {"dry-run", "", "estimate time, memory and disk, and write no film"},
           {"save-scene", "FILE",
            "write the last scene as TOML, .kfr or .f3.toml; without -o, do only that"},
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
           {"from one Julia set to another",
            "escapade zoom --from julia-spirals --julia 0.285+0.0127i --look auto --ease -o "
            "morph.mp4"},
           {"keeping the samples, to try other colours quickly",
            "escapade zoom place.kfr --map place.map --look auto -o dive.mp4"},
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

/// Likewise. With --map, `zoom` itself would go on to sample the map.
Command zoom_reference_command() {
  Command command = zoom_command();
  command.name = "zoom-reference";
  command.summary = "Compute the reference orbit that zoom would, and nothing else";
  command.run = run_zoom_reference;
  command.hidden = true;
  return command;
}

}  // namespace esc::cli
