#include "explore/render_service.hpp"

#include <algorithm>
#include <vector>

#include "base/big_float.hpp"
#include "base/cpu.hpp"
#include "base/file.hpp"
#include "export/scene_file.hpp"
#include "find/minibrot.hpp"
#include "image/png.hpp"
#include "render/renderer.hpp"
#include "render/view_fit.hpp"
#include "sample/auto_stretch.hpp"
#include "scene/scene_toml.hpp"

namespace esc::explore {
namespace {

/// A page has two: its view and its Julia preview.
constexpr std::size_t kMaxCanvases = 4;

Control collecting(Control control, std::vector<std::string>& warnings) {
  control.on_warning = [&warnings](const std::string& text) { warnings.push_back(text); };
  return control;
}

}  // namespace

struct RenderService::CanvasSlot {
  CanvasSlot(std::string its_name, Isa isa) : name(std::move(its_name)), canvas(isa) {}

  std::string name;
  Job* newest = nullptr;  ///< under RenderService::mutex_
  std::mutex in_use;
  Canvas canvas;
};

std::shared_ptr<RenderService::CanvasSlot> RenderService::claim(const std::string& name, Job& job) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(slots_, name, &CanvasSlot::name);
  if (found == slots_.end()) {
    slots_.push_front(std::make_shared<CanvasSlot>(name, isa_));
  } else {
    slots_.splice(slots_.begin(), slots_, found);
  }
  if (slots_.size() > kMaxCanvases) slots_.pop_back();
  if (Job* stale = std::exchange(slots_.front()->newest, &job)) stale->cancel();
  return slots_.front();
}

void RenderService::draw(const ViewRequest& request, Job& job) {
  const std::shared_ptr<CanvasSlot> slot = claim(request.canvas, job);
  const auto release = [&](CanvasSlot* claimed) {
    const std::lock_guard lock(mutex_);
    if (claimed->newest == &job) claimed->newest = nullptr;
  };
  const std::unique_ptr<CanvasSlot, decltype(release)> claimed(slot.get(), release);
  const std::lock_guard lock(slot->in_use);
  job.control().check();
  with_threads(threads_, [&] {
    const auto send = [&](const Patch& patch) { job.send(patch_json(patch), patch.rgba); };
    Scene scene = request.scene;
    if (scene.view.stretch.is_automatic) {
      // The page takes the numbers, so that the stretch stays as it is while the view moves.
      std::vector<std::string> notes;
      scene = resolve_stretch(scene, isa_, collecting(job.control(), notes));
      job.send(scene_json(scene, notes));
    }
    job.send(done_json(slot->canvas.draw(scene, job.control(), send)));
  });
}

void RenderService::render_png(const ViewRequest& request, Job& job) const {
  with_threads(threads_, [&] {
    const Renderer renderer(resolve_stretch(request.scene, isa_, job.control()), isa_,
                            job.control());
    const Scene& scene = renderer.scene();
    const Image& image = scene.image;
    const ImageSpec spec{image.width, image.height,
                         image.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8, image.dpi,
                         to_toml(scene)};
    std::vector<std::byte> pixels(spec.row_bytes() * image.height);
    renderer.render({0, 0, image.width, image.height}, spec.format, pixels.data(),
                    spec.row_bytes());
    job.send(file_json(), bytes_of(encode_png(spec, pixels.data())));
  });
}

void RenderService::save_scene(const ViewRequest& request, Job& job) const {
  with_threads(threads_, [&] {
    std::vector<std::string> notes;
    const Control control = collecting(job.control(), notes);
    const Scene scene = exported_scene(request);
    check_scene_fits(scene, request.export_name);
    const std::string text =
        scene_file_text(resolve_fit(resolve_stretch(scene, isa_, control), isa_, control),
                        request.export_name, isa_, control);
    job.send(file_json(notes), bytes_of(text));
  });
}

void RenderService::find(const ViewRequest& request, Job& job) const {
  with_threads(threads_, [&] {
    std::vector<std::string> notes;
    const Minibrot found = find_minibrot(request.scene, collecting(job.control(), notes));
    notes.insert(notes.begin(),
                 fmt::format("A minibrot of period {}, size {}", found.nucleus.period,
                             to_decimal(found.nucleus.size, 3)));
    job.send(scene_json(found.scene, notes));
  });
}

}  // namespace esc::explore
