#include "render/recolored_scene.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "import/palette_file.hpp"
#include "sample/plan.hpp"

namespace esc {
namespace {

std::string how_to_render_again(const SavedSamples& samples) {
  if (!samples.has_own_scene()) return "render it again in the program that made it";
  return fmt::format(
      "draw it afresh: run 'escapade render {} --save-scene scene.toml', and then render "
      "scene.toml with your flags",
      shell_quote(samples.name()));
}

bool decides_samples(std::string_view key) {
  return is_one_of(section_of(key), "fractal view engine") ||
         is_one_of(key, "size density aa jitter");
}

/// `scene` with all that decides the samples taken from `saved`.
Scene with_samples_of(const Scene& saved, Scene scene) {
  scene.fractal = saved.fractal;
  scene.view = saved.view;
  scene.precision = saved.precision;
  scene.shortcuts = saved.shortcuts;
  scene.image.width = saved.image.width;
  scene.image.height = saved.image.height;
  scene.image.aa = saved.image.aa;
  scene.image.adaptive = saved.image.adaptive;
  scene.image.jitter = saved.image.jitter;
  return scene;
}

/// Such settings are harmless if they repeat what the samples were made with.
void refuse_other_samples(const SavedSamples& samples, Settings settings) {
  std::erase_if(settings, [](const auto& setting) { return !decides_samples(setting.first); });
  const Scene& saved = samples.scene();
  Scene asked = saved;
  apply_settings(asked, settings);
  asked.image.adaptive = false;  // its samples are among those of its whole grid
  if (asked.fractal.max_iter == samples.max_iter()) asked.fractal.max_iter = saved.fractal.max_iter;
  if (asked == with_samples_of(saved, asked)) return;

  const Settings before = all_settings_of(saved);
  const Settings after = all_settings_of(asked);
  const auto values_of = [](Settings all, const std::string& key) {
    std::erase_if(all, [&](const auto& setting) { return setting.first != key; });
    return all;
  };
  const auto changed = std::ranges::find_if(settings, [&](const auto& setting) {
    return values_of(before, setting.first) != values_of(after, setting.first);
  });
  const Image& image = saved.image;
  refuse(
      "--{} needs new samples: {} holds {}x{} pixels of one view at --aa {}, and only their "
      "colours can change; leave the flag out, or {}",
      (changed == settings.end() ? settings.front() : *changed).first, samples.name(), image.width,
      image.height, image.aa, how_to_render_again(samples));
}

}  // namespace

Scene recolored_scene(const SavedSamples& samples, const Settings& settings,
                      const Control& control) {
  refuse_other_samples(samples, settings);
  Scene scene = samples.scene();
  // Another program can shade from differences of counts, and then saves no distances.
  if (!samples.tracking().derivative && tracking_for(scene).derivative) {
    control.warn(fmt::format(
        "{} has no distance estimates, so the shading in its scene is left out", samples.name()));
    Color& color = scene.color;
    color.lighting = color.relief = color.glow = color.outline = color.calm = 0;
    if (tracking_for(scene).derivative) color.coloring = Coloring::smooth;
  }
  apply_settings(scene, settings, control, load_palette);
  return with_samples_of(samples.scene(), std::move(scene));
}

Tracking tracking_to_paint(const Scene& scene, Codec codec) {
  if (codec == Codec::npy) return {.derivative = scene.image.field == Field::distance};
  Scene picture = scene;
  picture.image.field = Field::count;
  return tracking_for(picture);
}

void check_recolorable(const SavedSamples& samples, const Scene& scene, Codec codec,
                       const Control& control) {
  const std::string& name = samples.name();
  const std::string again = how_to_render_again(samples);
  if (codec == Codec::exr) {
    refuse("{} holds samples already; name a picture such as a .png to colour them, or {}", name,
           again);
  }
  const Image& image = scene.image;
  if (codec == Codec::npy && image.aa > 1 && (image.aa % 2 == 0 || image.jitter)) {
    refuse(
        "a .npy holds the middle of each pixel, where {} has no sample, as it was saved with "
        "--aa {}{}; write a picture, or {}",
        name, image.aa, image.jitter ? " and --jitter" : "", again);
  }
  const Tracking wanted = tracking_to_paint(scene, codec);
  const Tracking held = samples.tracking();
  if (wanted.derivative && !held.derivative) {
    refuse(
        "{} lacks the channels DEX and DEY, which lighting, outlines, distances and looks need; do "
        "without those, as with --fit auto alone, or {}",
        name, again);
  }
  if (wanted.statistic != Statistic::none && wanted.statistic != held.statistic) {
    refuse(
        "{0} lacks the channels for --coloring {1}, which an EXR has only if it was saved with "
        "that colouring; choose another, or {2}",
        name, wanted.statistic == Statistic::stripe ? "stripe" : "trap", again);
  }
  if (shows_cycles(scene.color) ? !samples.has_cycles() : wanted.attractor && !held.attractor) {
    refuse(
        "{} lacks the channels for --interior, which an EXR has only if it was saved with "
        "--interior period or multiplier; use --interior flat, or {}",
        name, again);
  }
  const bool is_picture = codec != Codec::npy;
  if (is_picture && scene.color.coloring == Coloring::log && !samples.max_iter()) {
    refuse("{} does not give its iteration limit, which --coloring log needs; choose another",
           name);
  }
  if (!samples.has_fractions() && (is_picture || image.field == Field::smooth)) {
    control.warn(
        fmt::format("{} lacks the channel NF, so its counts are whole numbers and show "
                    "as steps",
                    name));
  }
}

}  // namespace esc
