#include "explore/studio.hpp"

#include <algorithm>
#include <vector>

#include "base/big_float.hpp"
#include "base/cpu.hpp"
#include "find/minibrot.hpp"
#include "image/file.hpp"
#include "image/png.hpp"
#include "render/renderer.hpp"
#include "scene/scene_file.hpp"

namespace esc::explore {
namespace {

/// A page has two: its view and its Julia preview.
constexpr std::size_t kMaxCanvases = 4;

}  // namespace

struct Studio::Easel {
  Easel(std::string its_name, Isa isa) : name(std::move(its_name)), canvas(isa) {}

  std::string name;
  Job* newest = nullptr;  ///< under Studio::mutex_
  std::mutex in_use;
  Canvas canvas;
};

std::shared_ptr<Studio::Easel> Studio::claim(const std::string& name, Job& job) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(easels_, name, &Easel::name);
  if (found == easels_.end()) {
    easels_.push_front(std::make_shared<Easel>(name, isa_));
  } else {
    easels_.splice(easels_.begin(), easels_, found);
  }
  if (easels_.size() > kMaxCanvases) easels_.pop_back();
  if (Job* stale = std::exchange(easels_.front()->newest, &job)) stale->cancel();
  return easels_.front();
}

void Studio::draw(const ViewRequest& request, Job& job) {
  const std::shared_ptr<Easel> easel = claim(request.canvas, job);
  const auto release = [&](Easel* claimed) {
    const std::lock_guard lock(mutex_);
    if (claimed->newest == &job) claimed->newest = nullptr;
  };
  const std::unique_ptr<Easel, decltype(release)> claimed(easel.get(), release);
  const std::lock_guard lock(easel->in_use);
  job.control().check();
  with_threads(threads_, [&] {
    const auto send = [&](const Patch& patch) { job.send(patch_json(patch), patch.rgba); };
    job.send(done_json(easel->canvas.draw(request.scene, job.control(), send)));
  });
}

void Studio::render_png(const ViewRequest& request, Job& job) const {
  const Image& image = request.scene.image;
  const ImageSpec spec{image.width, image.height,
                       image.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8, image.dpi,
                       to_toml(request.scene)};
  std::vector<std::byte> pixels(spec.row_bytes() * image.height);
  with_threads(threads_, [&] {
    Renderer(request.scene, isa_, job.control())
        .render({0, 0, image.width, image.height}, spec.format, pixels.data(), spec.row_bytes());
    job.send(kFileJson, bytes_of(encode_png(spec, pixels.data())));
  });
}

void Studio::find(const ViewRequest& request, Job& job) const {
  with_threads(threads_, [&] {
    const Minibrot found = find_minibrot(request.scene, job.control());
    job.send(scene_json(found.scene,
                        {fmt::format("A minibrot of period {}, size {}", found.nucleus.period,
                                     to_decimal(found.nucleus.size, 3))}));
  });
}

}  // namespace esc::explore
