#include "explore/canvas.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstring>
#include <tuple>
#include <utility>
#include <vector>

#include "render/renderer.hpp"
#include "render/view_fit.hpp"
#include "sample/prepare.hpp"
#include "scene/fractal.hpp"

namespace esc::explore {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int kCoarsestStride = 16;
/// Beyond this many doublings, a reference orbit has too few digits even for a sketch.
constexpr double kSketchDoublings = 12;

int cells(std::int64_t pixels, int stride) {
  return static_cast<int>((pixels + stride - 1) / stride);
}

/// Whether a point has the same escape data in both scenes, the iteration limit aside.
bool same_orbits(const Scene& a, const Scene& b) {
  Fractal fractal = a.fractal;
  fractal.max_iter = b.fractal.max_iter;
  return fractal == b.fractal && a.precision == b.precision && a.shortcuts == b.shortcuts &&
         tracking_for(a) == tracking_for(b) && shows_cycles(a.color) == shows_cycles(b.color);
}

bool same_samples(const Scene& a, const Scene& b) {
  return same_orbits(a, b) && a.fractal == b.fractal && a.view == b.view && a.image == b.image;
}

/// Runs `work(first_row, rows)` on bands in parallel, from the middle of the picture outwards.
void for_bands(int rows, int band_rows, const std::function<void(int, int)>& work) {
  const int bands = cells(rows, band_rows);
  std::atomic<int> next = 0;
  tbb::parallel_for(0, bands, [&](int /*task*/) {
    const int turn = next++;
    const int first = ((bands - 1) / 2 + (turn % 2 == 0 ? -turn / 2 : (turn + 1) / 2)) * band_rows;
    work(first, std::min(band_rows, rows - first));
  });
}

/// Spreads RGB at the start of `pixels` over all of it.
void add_alpha(std::vector<std::byte>& pixels) {
  std::byte* bytes = pixels.data();
  for (std::size_t k = pixels.size() / 4; k-- > 0;) {
    std::memmove(bytes + 4 * k, bytes + 3 * k, 4);
    bytes[4 * k + 3] = std::byte{255};
  }
}

void antialias(const Picture& picture, const PatchSink& sink) {
  const Image& image = picture.image;
  const auto width = static_cast<int>(image.width);
  const auto height = static_cast<int>(image.height);
  for_bands(height, 16, [&](int first, int rows) {
    std::vector<std::byte> pixels(4 * image.width * rows);
    paint_tiles(picture, {0, first, width, rows}, PixelFormat::rgb8, pixels.data(),
                3 * image.width);
    add_alpha(pixels);
    sink({1, width, height, first, pixels});
  });
}

}  // namespace

struct Canvas::Pass {
  const Evaluator& evaluator;
  const Colorizer& colorizer;
  PixelCache& cache;
  Frame frame;
  const Control& control;
  const PatchSink& sink;
  bool dither = false;
  Offset origin{};  ///< the frame's centre, from the evaluator's, in the frame's units

  std::atomic<std::int64_t> sampled = 0;

  /// Samples what is unknown, and sends the pass if it is to be `shown`.
  void run(int stride, bool shown) {
    const int columns = cells(frame.width, stride);
    const int rows = cells(frame.height, stride);
    const int band_rows = std::clamp(rows / (4 * tbb::this_task_arena::max_concurrency()), 1,
                                     std::max(1, kMaxPoints / columns));
    for_bands(rows, band_rows, [&](int first, int count) {
      control.check();
      sampled += fill(stride, first, count);
      if (!shown) return;
      std::vector<std::byte> pixels(4UL * columns * count);
      const PixelCache::Source source(cache, stride);
      TilePainter::of_this_thread().paint({{.dither = dither}, source, colorizer},
                                          {0, first, columns, count}, PixelFormat::rgb8,
                                          pixels.data(), 3UL * columns);
      add_alpha(pixels);
      sink({stride, columns, rows, first, pixels});
    });
  }

  int fill(int stride, int first, int rows) const {
    thread_local Points points;
    thread_local EscapeBuffer samples;
    thread_local AlignedArray<std::size_t> places;
    std::size_t* const pixels = places.data();
    const Frame view{{},       frame.width, frame.height, frame.xu,
                     frame.xv, frame.yu,    frame.yv};  // in registers
    int size = 0;
    for (int row = first * stride; row < (first + rows) * stride; row += stride) {
      for (int column = 0; column < view.width; column += stride) {
        const std::size_t pixel = row * view.width + column;
        if (cache.knows(pixel)) continue;
        points.x[size] = origin.x + view.x(view.u(column), view.v(row));
        points.y[size] = origin.y + view.y(view.u(column), view.v(row));
        pixels[size++] = pixel;
      }
    }
    points.size = size;
    points.use_units_of(frame, 1);
    evaluator.evaluate(points, samples, control);
    cache.store(pixels, samples);
    return size;
  }
};

DrawSummary Canvas::draw(const Scene& wanted, const Control& control, const PatchSink& sink,
                         const std::optional<Scene>& poster) {
  Scene scene = wanted;
  const bool chooses_interior = wanted.color.interior == Interior::automatic;
  if (chooses_interior) scene.color.interior = interior_.value_or(Interior::flat);
  if (poster && poster_ && !scene.fractal.max_iter)
    scene.fractal.max_iter = scene_.fractal.max_iter;
  if (!evaluator_ || !same_samples(scene, scene_) || !has_poster(poster)) {
    sketch(scene, control, sink);
    adopt(scene, poster, control);
  }
  if (chooses_interior && !interior_) {
    const Interior chosen = automatic_interior(fitted_evaluator(), control);
    if (std::exchange(scene.color.interior, chosen) != chosen) adopt(scene, poster, control);
    interior_ = chosen;
  }
  const Colorizer colorizer = colors(scene, control);
  Pass pass{*evaluator_, colorizer, cache_, frame_of(scene), control, sink, scene.image.dither};

  // A coarse pass wastes no samples, but showing it delays the sharp one. So passes stay unseen for
  // as long as they are quick; the sharp one takes about 20 times as long as that of stride 4.
  bool slow = false;
  for (int stride = kCoarsestStride; stride > (slow ? 1 : 2); stride /= 2) {
    const auto start = Clock::now();
    const std::int64_t before = pass.sampled;
    pass.run(stride, slow);
    if (slow || pass.sampled == before || Clock::now() - start < quick_pass_) continue;
    slow = true;
    pass.run(stride, true);
  }
  pass.run(1, true);
  if (scene.image.aa > 1) {
    const ViewSource source(pass.frame, *evaluator_, control, scene.image.jitter);
    antialias({scene.image, source, colorizer}, sink);
  }
  return {evaluator_->plan().max_iter, pass.sampled};
}

void Canvas::sketch(const Scene& scene, const Control& control, const PatchSink& sink) const {
  if (!evaluator_ || evaluator_->plan().numbers.precision != Precision::deep ||
      !same_orbits(scene, scene_) || scene.fractal.max_iter != scene_.fractal.max_iter) {
    return;
  }
  const Frame frame = frame_of(scene);
  if (frame.stretch != evaluator_->plan().frame.stretch) return;
  const auto origin = difference(evaluator_->plan().frame.center, frame.center, frame.exponent);
  if (!origin || (frame.zoom() / evaluator_->plan().frame.zoom()).log2() > kSketchDoublings) return;
  PixelCache scrap;
  scrap.reset(static_cast<int>(frame.width), static_cast<int>(frame.height), tracking_for(scene));
  if (scene.color.fit.is_automatic && !fit_) return;
  const Colorizer colorizer = known_colors(scene);
  Pass{*evaluator_, colorizer, scrap, frame, control, sink, false, *origin}.run(kCoarsestStride,
                                                                                true);
}

bool Canvas::has_poster(const std::optional<Scene>& poster) const {
  return poster && poster_ ? same_samples(*poster, *poster_) : !poster && !poster_;
}

const Evaluator& Canvas::fitted_evaluator() const {
  return poster_ ? *poster_evaluator_ : *evaluator_;
}

void Canvas::adopt(Scene& scene, const std::optional<Scene>& poster, const Control& control) {
  const auto grid_of = [](const Scene& of) {
    const Frame f = frame_of(of);
    return std::tuple(f.width, f.height, f.xu, f.xv, f.yu, f.yv, f.exponent, of.image.aa);
  };
  if (evaluator_ && grid_of(scene) != grid_of(scene_)) references_.forget_quick_orbits();
  std::shared_ptr<const Evaluator> of_poster;
  if (poster) {
    of_poster = has_poster(poster) ? poster_evaluator_
                                   : prepare_evaluator(*poster, isa_, control, &references_);
    scene.fractal.max_iter = of_poster->plan().max_iter;
  }
  auto evaluator = prepare_evaluator(scene, isa_, control, &references_);
  const Frame& frame = evaluator->plan().frame;
  const auto shift = evaluator_ && same_orbits(scene, scene_)
                         ? whole_pixel_shift(evaluator_->plan().frame, frame)
                         : std::nullopt;
  if (shift && std::max(std::abs(shift->x), std::abs(shift->y)) < kMaxPoints) {
    cache_.shift(static_cast<int>(shift->x), static_cast<int>(shift->y));
    cache_.change_limit(static_cast<double>(evaluator_->plan().max_iter),
                        static_cast<double>(evaluator->plan().max_iter));
  } else {
    evaluator_.reset();  // in case there is no memory for the cache
    cache_.reset(static_cast<int>(frame.width), static_cast<int>(frame.height),
                 tracking_for(scene));
  }
  evaluator_ = std::move(evaluator);
  scene_ = scene;
  poster_ = poster;
  poster_evaluator_ = std::move(of_poster);
  histogram_.reset();
  fit_.reset();
  interior_.reset();
}

Colorizer Canvas::colors(const Scene& scene, const Control& control) {
  const Evaluator& fitted = fitted_evaluator();
  if (scene.color.coloring == Coloring::histogram && !histogram_) {
    histogram_ = probe_histogram(fitted.plan().frame, fitted, control);
  }
  if (scene.color.fit.is_automatic && !fit_) {
    fit_ = automatic_fit(poster_.value_or(scene), fitted, control);
  }
  return known_colors(scene);
}

Colorizer Canvas::known_colors(Scene scene) const {
  if (scene.color.fit.is_automatic && fit_) scene.color.fit = *fit_;
  if (poster_) {
    // Lines and shading are measured in shares of the picture, which is what the frame holds.
    Image& image = scene.image;
    const Offset share = crop_of(image, poster_->image.width, poster_->image.height);
    const auto part = [](std::int64_t side, double of) {
      return std::max<std::int64_t>(std::llround(static_cast<double>(side) * of), 1);
    };
    image.width = part(image.width, share.x);
    image.height = part(image.height, share.y);
  }
  return {scene, evaluator_->plan().max_iter, isa_, histogram_.value_or(Histogram())};
}

}  // namespace esc::explore
