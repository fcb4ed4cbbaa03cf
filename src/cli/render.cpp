#include <memory>
#include <utility>

#include "base/output_file.hpp"
#include "base/units.hpp"
#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/output_checks.hpp"
#include "cli/picture_hint.hpp"
#include "cli/reference_option.hpp"
#include "export/scene_file.hpp"
#include "image/format.hpp"
#include "render/output_job.hpp"
#include "render/output_plan.hpp"
#include "render/recolored_scene.hpp"
#include "render/view_fit.hpp"
#include "sample/auto_stretch.hpp"
#include "sample/prepare.hpp"
#include "scene/fit.hpp"
#include "scene/presets.hpp"
#include "scene/scene_toml.hpp"
#include "scene/setting_error.hpp"

namespace esc::cli {
namespace {

OutputOptions output_options(const Arguments& arguments) {
  OutputOptions options;
  options.isa = arguments.isa();
  if (arguments.value("compression") == "best") options.compression = Compression::best;
  options.resume = arguments.has("resume");
  if (const auto shard = arguments.value("shard")) options.shard = parse_shard(*shard);
  options.reference = reference_path(arguments);
  return options;
}

std::string precision_name(Precision precision) {
  return setting_choices("precision").at(static_cast<std::size_t>(precision));
}

std::string in_bytes(std::uint64_t bytes) { return format_amount(static_cast<double>(bytes), "B"); }

void print_estimate(const Scene& scene, const Estimate& estimate) {
  const std::string free =
      estimate.free_bytes ? fmt::format(" ({} free)", in_bytes(*estimate.free_bytes)) : "";
  print(fmt::format("size:       {}x{}\n", scene.image.width, scene.image.height));
  if (estimate.precision != Precision::automatic) {
    print(fmt::format("max-iter:   {}\nprecision:  {}\n", estimate.max_iter,
                      precision_name(estimate.precision)));
  }
  print(fmt::format("time:       {}\nmemory:     {}\nfile size:  {}\ndisk:       {}{}\n",
                    format_duration(estimate.seconds), in_bytes(estimate.memory_bytes),
                    in_bytes(estimate.file_bytes), in_bytes(estimate.disk_bytes), free));
}

std::string summary_line(const std::string& path, const Scene& scene, const OutputOptions& options,
                         const OutputSummary& summary, double seconds) {
  std::string line = fmt::format("{}: {}x{}", path == "-" ? "standard output" : path,
                                 scene.image.width, scene.image.height);
  if (options.shard)
    line += fmt::format(", shard {}/{}", options.shard->index, options.shard->count);
  if (summary.precision != Precision::automatic) {
    line += fmt::format(", max-iter {}, {}", summary.max_iter, precision_name(summary.precision));
  }
  if (summary.resumed_pixels > 0) {
    line += fmt::format(", resumed at {}%", 100 * summary.resumed_pixels / summary.pixels);
  }
  const auto rendered = static_cast<double>(summary.pixels - summary.resumed_pixels);
  return line + fmt::format(", {} in {} ({}/s)", in_bytes(summary.bytes), format_duration(seconds),
                            format_amount(rendered / seconds, "px"));
}

/// A scene's file may hold such settings harmlessly, but whoever types them expects an effect.
void warn_of_idle_flags(const Arguments& arguments, const std::string& path,
                        const Control& control) {
  const bool numbers = format_of(path) == Format::npy;
  for (const auto& [key, value] : arguments.scene_flags) {
    if (key == "field" && !numbers) {
      control.warn("--field has no effect unless the output is .npy; for pictures, see --coloring");
    } else if (key == "aa" && value != "1" && numbers) {
      control.warn("--aa has no effect on .npy, which holds one sample a pixel");
    }
  }
}

void run_without_picture(const Arguments& arguments, const Control& control) {
  const Scene scene = arguments.scene(control);
  const OutputOptions options = output_options(arguments);
  if (const auto path = arguments.value("save-scene")) {
    check_scene_output(arguments, *path);
    check_scene_fits(scene, *path);
    ReferenceCache references({.file = reference_file_for("-", options.reference)});
    const Scene fitted = resolve_fit(resolve_stretch(scene, options.isa, control), options.isa,
                                     control, &references);
    write_atomically(*path, scene_file_text(fitted, *path, options.isa, control));
  }
  if (!options.reference) return;
  make_reference(arguments, *options.reference, [&](ReferenceCache& references) {
    const Scene shown = resolve_stretch(scene, options.isa, control);
    return prepare_evaluator(shown, options.isa, control, &references)->references() != nullptr;
  });
}

/// Null unless the command's SCENE is an EXR.
std::unique_ptr<SavedSamples> open_samples(const Arguments& arguments, const Control& control) {
  if (arguments.positionals.empty()) return nullptr;
  const std::string& name = arguments.positionals.front();
  if (find_preset(name) != nullptr || !is_exr_file(name)) return nullptr;
  return std::make_unique<SavedSamples>(name, control, arguments.scene_flags);
}

void run_render(const Arguments& arguments, const Control& control) {
  const double start = now();
  const auto scene_path = arguments.value("save-scene");
  const bool dry_run = arguments.has("dry-run");
  if ((scene_path || arguments.has("reference")) && !arguments.has("output") && !dry_run)
    return run_without_picture(arguments, control);
  const auto samples = open_samples(arguments, control);
  Scene scene = samples ? recolored_scene(*samples, arguments.scene_flags, control)
                        : arguments.scene(control);
  OutputOptions options = output_options(arguments);
  options.samples = samples.get();
  if (scene_path && samples && !samples->has_own_scene()) {
    refuse("{} has no scene that can be imported; leave out --save-scene", samples->name());
  }
  const std::string path =
      dry_run ? arguments.value("output").value_or("out.png") : arguments.required("output");
  if (scene_path && same_file(*scene_path, path)) {
    refuse("--save-scene and -o both name {}; give the scene a file of its own", path);
  }
  if (scene_path && same_file(*scene_path, path + ".partial")) {
    refuse("{} is where the unfinished picture goes; name the scene otherwise", *scene_path);
  }
  if (scene_path) {
    check_scene_output(arguments, *scene_path);
    check_scene_fits(scene, *scene_path);
  }
  if (!options.shard) warn_of_idle_flags(arguments, path, control);
  const Content content = options.shard ? Content::shard : still_content(path);
  check_extension(path, content);
  check_inputs_survive(arguments, path, content);
  if (options.shard) check_replaced_file(path, content);
  if (scene.view.stretch.is_automatic || scene_path) {
    // What can be refused is, before any probing.
    plan_output(scene, path, options, {});
    scene = resolve_stretch(scene, options.isa, control);
  }
  if (dry_run) return print_estimate(scene, estimate_output(scene, path, options, control));

  // The scene is saved once the work has begun: not if the render is refused, but well before a
  // long one can be cut short.
  std::string text = scene_path ? scene_file_text(scene, *scene_path, options.isa, control) : "";
  bool saved = !scene_path;
  if (scene_path && awaits_fit(scene.color) && scene_format_of(*scene_path) == SceneFormat::toml) {
    options.on_scene = [&](const Scene& fitted) {
      text = to_toml(fitted);
      saved = false;
    };
  }
  const auto save = [&] {
    if (!std::exchange(saved, true)) write_atomically(*scene_path, text);
  };
  Control saving = control;
  saving.on_progress = [&](const Progress& progress) {
    if (now() - start > 1) save();
    control.report(progress);
  };
  const OutputSummary summary = render_to_file(scene, path, options, saving);
  save();
  note(arguments, summary_line(path, scene, options, summary, now() - start));
  if (const auto hint = hint_for(arguments, scene, summary)) note(arguments, *hint);
}

}  // namespace

Command render_command() {
  return {
      .name = "render",
      .summary = "Draw a picture of any size, at any depth",
      .positionals = {{"SCENE",
                       "a preset, scene file, PNG, .kfr, .f3.toml or config, or an .exr to colour; "
                       "flags override it"}},
      .options = {output_option(
                      "OUT", ".png .ppm .jpg .bmp .tga .tif .dzi .npy or .exr; - is PPM on stdout"),
                  {"compression", "fast|best", "best is smaller and slower", {"fast", "best"}},
                  {"resume", "",
                   "go on from the work that an interrupted run saved, if there is any"},
                  {"shard", "K/N", "render part K of N to OUT, for 'escapade merge' to join"},
                  reference_option(),
                  {"dry-run", "", "estimate time, memory and file size, and write no picture"},
                  {"save-scene", "FILE",
                   "write the scene as TOML, .kfr or .f3.toml; without -o, do only that"},
                  threads_option(),
                  isa_option(),
                  quiet_option()},
      .scene_flags = true,
      .examples =
          {{"a poster for the print shop", "escapade render showpiece --size A0@300dpi -o a0.png"},
           {"a place of your own",
            "escapade render --center -0.7453,0.1127 --span 0.005 --look auto -o spiral.png"},
           {"a Julia set",
            "escapade render --julia -0.8+0.156i --look auto --palette glacier -o julia.png"},
           {"any formula", "escapade render --formula 'sin(z)*c' --span 10 -o sine.png"},
           {"with a named constant",
            "escapade render --formula 'z^2+c+k*zprev' --param k=-0.25 -o k.png"},
           {"the Burning Ship's streaks as shapes",
            "escapade render --formula burning-ship --center -0.505669947249,0.059137750655 "
            "--zoom 1e13 --stretch auto --look auto -o ship.png"},
           {"samples that can be coloured again and again",
            "escapade render seahorse --size 4k --aa 2 -o samples.exr"},
           {"an earlier picture again, larger", "escapade render old.png --size 8k -o new.png"}},
      .run = run_render,
  };
}

}  // namespace esc::cli
