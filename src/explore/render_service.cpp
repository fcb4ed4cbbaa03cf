#include "explore/render_service.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "base/big_float.hpp"
#include "base/cpu.hpp"
#include "base/file.hpp"
#include "explore/png_stream.hpp"
#include "export/scene_file.hpp"
#include "find/minibrot.hpp"
#include "render/view_fit.hpp"
#include "sample/auto_stretch.hpp"
#include "sample/plan.hpp"

namespace esc::explore {
namespace {

/// A page has two: its view and its Julia preview.
constexpr std::size_t kMaxCanvases = 4;

/// Nothing without a frame, or if the poster is too fine to draw. Its download will say so.
std::optional<Scene> drawable_poster(const ViewState& state) {
  if (!is_cropped(state)) return std::nullopt;
  try {
    Scene poster = poster_of(state);
    poster.image.field = Field::count;
    plan_sampling(poster);
    return poster;
  } catch (const InputError&) {
    return std::nullopt;
  }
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
    ViewState state{request.scene, request.output};
    Scene& scene = state.scene;
    if (scene.view.stretch.is_automatic) {
      // The page takes the numbers, so that the stretch stays as it is while the view moves.
      std::vector<std::string> notes;
      scene = resolve_stretch(scene, isa_, collecting(job.control(), notes));
      job.send(scene_json(scene, notes));
    }
    job.send(done_json(slot->canvas.draw(scene, job.control(), send, drawable_poster(state))));
  });
}

void RenderService::render_png(const ViewRequest& request, Job& job) const {
  std::string png;
  with_threads(threads_, [&] {
    stream_png(request.scene, isa_, job.control(), [&](std::string_view bytes) { png += bytes; });
  });
  job.send(file_json(), bytes_of(png));
}

void RenderService::render_poster(const ViewRequest& request, Job& job) {
  Scene poster = exported_scene(request);
  poster.image.field = Field::count;
  std::vector<std::string> notes;
  downloads_.offer(job, [&](Download& download, const std::string& ticket) {
    bool begun = false;
    with_threads(threads_, [&] {
      stream_png(poster, isa_, collecting(job.control(), notes), [&](std::string_view bytes) {
        // Only now, so that a poster that is refused starts no download.
        if (!std::exchange(begun, true)) job.send(ticket_json(ticket));
        download.write(bytes);
      });
    });
    download.finish();
  });
  job.send(file_json(notes));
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
    Minibrot found =
        find_minibrot(poster_of(request), collecting(job.control(), notes), request.toward);
    if (is_cropped(request)) {
      surround(found.scene, request.scene.image.width, request.scene.image.height);
    }
    const std::string lead =
        request.toward < 1 ? fmt::format("{:.3g}% of the way to a", 100 * request.toward) : "A";
    notes.insert(notes.begin(),
                 fmt::format("{} minibrot of period {}, size {}", lead, found.nucleus.period,
                             to_decimal(found.nucleus.size, 3)));
    job.send(scene_json(found.scene, notes));
  });
}

}  // namespace esc::explore
