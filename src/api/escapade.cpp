#include <tbb/task_arena.h>

#include <algorithm>
#include <escapade/escapade.hpp>

#include "base/cpu.hpp"
#include "import/load_scene.hpp"
#include "import/palette_file.hpp"
#include "render/output_job.hpp"
#include "render/recolored_scene.hpp"
#include "render/renderer.hpp"
#include "sample/auto_stretch.hpp"
#include "scene/scene_toml.hpp"
#include "scene/settings.hpp"

namespace escapade {

struct Scene::Data {
  esc::Scene scene;

  static const esc::Scene& of(const Scene& wrapper) { return wrapper.data_->scene; }
  static Scene wrap(esc::Scene scene) {
    Scene wrapper;
    wrapper.data_ = std::make_shared<const Data>(Data{std::move(scene)});
    return wrapper;
  }
};

namespace {

esc::Control control_of(const Options& options) {
  esc::Control control{{}, options.on_warning, options.cancel};
  if (options.on_progress) {
    control.on_progress = [&options](const esc::Progress& progress) {
      options.on_progress(progress.stage, progress.total > 0 ? progress.done / progress.total : 0);
    };
  }
  return control;
}

void with_threads(const Options& options, const std::function<void()>& work) {
  const int threads = options.threads;
  if (threads < 0 || threads > esc::kMaxThreads) {
    esc::refuse("threads must be from 1 to {}, or 0 for all; got {}", esc::kMaxThreads, threads);
  }
  esc::with_threads(threads, work, control_of(options));
}

esc::Scene drawable(const Scene& scene, const esc::Control& control) {
  return esc::resolve_stretch(Scene::Data::of(scene), esc::Isa::automatic, control);
}

}  // namespace

std::string version() { return ESCAPADE_VERSION; }

Scene::Scene() : data_(std::make_shared<const Data>()) {}

Scene Scene::load(const std::string& file_or_preset, const WarningHandler& on_warning) {
  return Data::wrap(esc::load_scene(file_or_preset, {{}, on_warning}));
}

Scene Scene::from_toml(std::string_view text) { return Data::wrap(esc::scene_from_toml(text)); }

Scene& Scene::set(const std::string& key, const std::string& value) {
  return set(esc::Settings{{key, value}});
}

Scene& Scene::set(const esc::Settings& settings, const WarningHandler& on_warning) {
  esc::Scene scene = data_->scene;
  esc::apply_settings(scene, settings, {{}, on_warning}, esc::load_palette);
  return *this = Data::wrap(std::move(scene));
}

std::string Scene::to_toml() const { return esc::to_toml(data_->scene); }
std::int64_t Scene::width() const { return data_->scene.image.width; }
std::int64_t Scene::height() const { return data_->scene.image.height; }

void render(const Scene& scene, const std::string& path, const Options& options) {
  with_threads(options, [&] {
    const esc::Control control = control_of(options);
    esc::render_to_file(drawable(scene, control), path, {.resume = options.resume}, control);
  });
}

void recolor(const std::string& exr_path, const esc::Settings& settings, const std::string& path,
             const Options& options) {
  with_threads(options, [&] {
    const esc::Control control = control_of(options);
    const esc::SavedSamples samples(exr_path, control, settings);
    esc::render_to_file(esc::recolored_scene(samples, settings, control), path,
                        {.resume = options.resume, .samples = &samples}, control);
  });
}

std::vector<std::uint8_t> render_pixels(const Scene& scene, const Options& options) {
  const std::int64_t width = scene.width();
  const std::int64_t height = scene.height();
  const auto stride = static_cast<std::size_t>(width) * 3;
  std::vector<std::uint8_t> pixels(stride * static_cast<std::size_t>(height));
  with_threads(options, [&] {
    const esc::Control control = control_of(options);
    const esc::Renderer renderer(drawable(scene, control), esc::Isa::automatic, control);
    // Slices give progress something to count, and have tiles enough for every thread.
    const std::int64_t slice =
        16 * (1 + std::int64_t{16384} * tbb::this_task_arena::max_concurrency() / width);
    for (std::int64_t y = 0; y < height; y += slice) {
      control.check();
      const std::int64_t rows = std::min(slice, height - y);
      auto* out = reinterpret_cast<std::byte*>(&pixels[static_cast<std::size_t>(y) * stride]);
      renderer.render({0, y, width, rows}, esc::PixelFormat::rgb8, out, stride);
      control.report(
          {"rendering", "rows", static_cast<double>(y + rows), static_cast<double>(height)});
    }
  });
  return pixels;
}

}  // namespace escapade
