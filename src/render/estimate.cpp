// --dry-run: renders and encodes patches from all over the image, and scales up.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <vector>

#include "base/output_file.hpp"
#include "base/parallel.hpp"
#include "base/process_limits.hpp"
#include "deep/reference_cache.hpp"
#include "image/band_pipeline.hpp"
#include "image/dzi.hpp"
#include "image/stb_formats.hpp"
#include "render/band_source.hpp"
#include "render/output_job.hpp"
#include "render/output_plan.hpp"

namespace esc {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double kSampleSeconds = 2;
constexpr std::int64_t kFewestPatches = 32;
constexpr std::int64_t kMostPatches = 1024;
constexpr std::int64_t kPatchWidth = 2048;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// Per pixel.
struct Cost {
  double seconds = 0;
  double band_bytes = 0;
  double stb_bytes = 0;
};

class PatchSampler {
 public:
  PatchSampler(const BandSource& source, const OutputPlan& plan, std::int64_t widest)
      : source_(source),
        image_(source.spec()),
        patch_{.width = std::min(image_.width, widest),
               .height = image_.rows_in(0),
               .format = image_.format,
               .compression = image_.compression,
               .aa = image_.aa,
               .channels = image_.channels},
        codec_(plan.manifest.codec(), patch_) {
    if (plan.format && !holds_bands(*plan.format) && plan.format != Format::dzi) stb_ = plan.format;
  }

  Cost measure() {
    const std::int64_t threads = thread_count();
    const std::int64_t across = (image_.width + patch_.width - 1) / patch_.width;
    const std::int64_t most = std::min(kMostPatches, across * image_.bands());
    const auto start = Clock::now();
    std::int64_t count = 0;
    while (count < most && (count < kFewestPatches || seconds_since(start) < kSampleSeconds)) {
      // Rounds grow, so that little of their time is threads waiting for the last patch.
      const std::int64_t end = std::min(most, count + std::max(4 * threads, count / 2));
      for_each_index(end - count, [&](std::int64_t k) { sample(count + k); });
      count = end;
    }
    const double seconds = seconds_since(start);
    const auto pixels = static_cast<double>(count * patch_.width * patch_.height);
    return {seconds / pixels, static_cast<double>(band_bytes_) / pixels,
            static_cast<double>(stb_bytes_) / pixels};
  }

 private:
  /// Patches follow the R2 sequence, which covers the image evenly wherever it is cut off, and wrap
  /// round its right edge, so that every column is as likely as any other.
  void draw(std::int64_t number, std::byte* pixels) const {
    const auto place = [number](double step, std::int64_t range) {
      const double fraction = std::fmod(0.5 + step * static_cast<double>(number), 1.0);
      return static_cast<std::int64_t>(fraction * static_cast<double>(range));
    };
    const std::int64_t x =
        patch_.width == image_.width ? 0 : place(0.7548776662466927, image_.width);
    const std::int64_t y = place(0.5698402909980532, image_.height - patch_.height + 1);
    const std::int64_t first = std::min(patch_.width, image_.width - x);
    source_.draw({x, y, first, patch_.height}, {pixels, patch_.width}, nullptr);
    if (first == patch_.width) return;
    source_.draw({0, y, patch_.width - first, patch_.height}, {pixels, patch_.width, first},
                 nullptr);
  }

  void sample(std::int64_t number) {
    EncodedBand& band = bands_.borrow();
    const auto draw_and_convert = [&](std::byte* pixels) {
      draw(number, pixels);
      if (stb_) stb_bytes_ += encode_with_stb(*stb_, patch_, 0, pixels).size();
    };
    codec_.encode(0, draw_and_convert, band);
    band_bytes_ += band.record.size;
    bands_.give_back(band);
  }

  const BandSource& source_;
  ImageSpec image_;
  ImageSpec patch_;
  BandCodec codec_;
  Pool<EncodedBand> bands_;
  std::optional<Format> stb_;
  std::atomic<std::uint64_t> band_bytes_ = 0, stb_bytes_ = 0;
};

std::uint64_t whole(double bytes) { return static_cast<std::uint64_t>(std::min(bytes, 1e19)); }

}  // namespace

Estimate estimate_output(const Scene& scene, const std::string& path, const OutputOptions& options,
                         const Control& control) {
  const OutputPlan plan = plan_output(scene, path, options, control);
  const auto start = Clock::now();
  // Only a file that the user named, as for a stream.
  ReferenceCache references({.file = reference_file_for("-", options.reference)});
  const auto source = make_band_source(plan.manifest, options, control, references);
  const ImageSpec& spec = source->spec();
  const double preparation = seconds_since(start);
  // Saved samples are decompressed in whole rows.
  const std::int64_t widest = options.samples != nullptr ? spec.width : kPatchWidth;
  const Cost cost = PatchSampler(*source, plan, widest).measure();

  const auto pixels = static_cast<double>(plan.manifest.pixels_in(plan.manifest.bands()));
  const double bands = pixels * cost.band_bytes;
  double file =
      bands + static_cast<double>(header_of(plan.format.value_or(Format::png), spec).size());
  if (plan.manifest.codec() == Codec::exr) file += static_cast<double>(source->header().size());
  double disk = file;
  auto memory = static_cast<double>(peak_memory() + pipeline_memory(spec));
  if (plan.format == Format::dzi) {
    // The smaller levels add a third, and a tile takes whole blocks of the disk.
    file = bands * 4 / 3;
    disk = bands + file + pixels * 4 / 3 / (254 * 254) * 4096;
    memory += static_cast<double>(DziWriter::memory(spec));
  } else if (plan.format && !holds_bands(*plan.format)) {
    file = pixels * cost.stb_bytes;
    disk = bands + file;
  }

  const Estimate estimate{preparation + pixels * cost.seconds,
                          whole(memory),
                          whole(file),
                          whole(disk),
                          free_space(path),
                          source->max_iter(),
                          source->precision()};
  if (estimate.free_bytes && *estimate.free_bytes < estimate.disk_bytes) {
    control.warn(
        fmt::format("the disk is too small: {} needs about {:.3f} GB, and {:.3f} GB is free", path,
                    disk / 1e9, static_cast<double>(*estimate.free_bytes) / 1e9));
  }
  return estimate;
}

}  // namespace esc
