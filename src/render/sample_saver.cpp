#include "render/sample_saver.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/parallel.hpp"
#include "import/exr_scene.hpp"
#include "render/pixel_progress.hpp"
#include "render/renderer.hpp"
#include "render/view_fit.hpp"
#include "sample/kernel_scratch.hpp"
#include "sample/prepare.hpp"
#include "sample/probe.hpp"

namespace esc {
namespace {

/// The same view, with a field that makes the kernels follow the derivative.
Scene with_derivative(Scene scene) {
  scene.image.field = Field::distance;
  return scene;
}

/// From 0 to below 1; and 0 if there is no angle.
float turns_of(double x, double y) {
  const double scale = 1 / (std::abs(x) + std::abs(y));
  float turns = std::atan2(static_cast<float>(y * scale), static_cast<float>(x * scale)) *
                (std::numbers::inv_pi_v<float> / 2);
  if (turns < 0) turns += 1;
  return turns < 1 ? turns : 0;
}

/// The angles of the last z, for the samples that this thread has just iterated.
void find_turns(const EscapeBuffer& samples, Tracking tracking, float* turns) {
  const double* z = KernelScratch::of_this_thread().derivatives.data();
  for (int k = 0; k < samples.size; ++k) {
    if (samples.count[k] < 0) continue;
    const bool has_converged = tracking.attractor && samples.period[k] > 0;
    turns[k] = has_converged ? turns_of(samples.attractor_x[k], samples.attractor_y[k])
                             : turns_of(z[k], z[kScratchStride + k]);
  }
}

}  // namespace

SampleSaver::SampleSaver(const StillManifest& manifest, Isa isa, const Control& control,
                         ReferenceCache& references)
    : BandSource(manifest.spec()),
      evaluator_(prepare_evaluator(with_derivative(manifest.scene), isa, control, &references)),
      scene_(resolve_colors(with_derivative(manifest.scene), evaluator_, control, &references)),
      source_(evaluator_->plan().frame, *evaluator_, control, scene_.image.jitter),
      codec_(exr_channels_for(evaluator_->plan().tracking, evaluator_->plan().max_iter), scene_,
             {.bias = kIterationsBias}) {
  spec_.channels = static_cast<int>(codec_.channels().size());
  scene_.image.field = manifest.scene.image.field;
  // Whatever this scene's colours are, a later one may want the fit or the probe.
  const Fit fit = manifest.scene.color.fit.is_automatic
                      ? scene_.color.fit
                      : automatic_fit(scene_, *evaluator_, control);
  ExrHeader header{spec_.width * spec_.aa, spec_.height * spec_.aa, codec_.channels()};
  describe_scene(header, scene_, evaluator_->plan().max_iter, fit);
  header.attributes[kProbeAttribute] = packed_probe(control);
  header_ = serialize(header);
}

void SampleSaver::draw(const Rect& rect, const BandMemory& out, PixelProgress* progress) const {
  const int aa = spec_.aa;
  const std::size_t row_bytes = codec_.row_bytes(out.width * aa);
  const std::int64_t rows = std::min<std::int64_t>({rect.height, 16, kMaxPoints / (16 * aa * aa)});
  const std::int64_t columns = kMaxPoints / (rows * aa * aa);
  const std::int64_t across = (rect.width + columns - 1) / columns;
  for_each_index((rect.height + rows - 1) / rows * across, [&](std::int64_t index) {
    // A tile never waits for other tasks, so a thread has one in hand at most.
    thread_local EscapeBuffer samples;
    thread_local AlignedArray<float> turns;
    const std::int64_t x = index % across * columns;
    const std::int64_t y = index / across * rows;
    const Rect tile{rect.x + x, rect.y + y, std::min(columns, rect.width - x),
                    std::min(rows, rect.height - y)};
    source_.sample_grid(tile, aa, samples);
    find_turns(samples, codec_.tracking(), turns.data());
    const auto count = static_cast<int>(tile.width * aa);
    for (int line = 0; line < tile.height * aa; ++line) {
      codec_.write(samples, turns.data(),
                   {out.width * aa, (out.column + x) * aa, count, line * count},
                   out.rows + (y * aa + line) * row_bytes);
    }
    if (progress != nullptr) progress->add_tile(tile.width * tile.height);
  });
}

std::vector<std::byte> SampleSaver::packed_probe(const Control& control) const {
  const EscapeBuffer samples = probe_view(evaluator_->plan().frame, *evaluator_, control);
  const std::vector<float> no_turns(kMaxPoints);
  const ImageSpec row{.width = kMaxPoints, .height = 1, .aa = 1, .channels = spec_.channels};
  EncodedBand chunk;
  BandCodec(Codec::exr, row)
      .encode(
          0,
          [&](std::byte* out) {
            codec_.write(samples, no_turns.data(), {kMaxPoints, 0, kMaxPoints}, out);
          },
          chunk);
  return {chunk.bytes().begin(), chunk.bytes().end()};
}

}  // namespace esc
