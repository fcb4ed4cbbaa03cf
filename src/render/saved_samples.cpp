#include "render/saved_samples.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

#include "base/check.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "color/fitting.hpp"
#include "exr/exr_zip.hpp"
#include "import/exr_scene.hpp"
#include "sample/points.hpp"
#include "scene/frame.hpp"
#include "scene/size.hpp"

namespace esc {
namespace {

constexpr std::int64_t kSamplesAtOnce = 1 << 18;

void check_contents(const ExrFile& file) {
  std::vector<std::string> names;
  for (const auto& [name, type] : file.channels()) {
    names.push_back(name);
    const bool is_count = is_one_of(name, "N N0 N1");
    if (is_count == (type == ExrType::uint32) || !is_one_of(name, "N N0 N1 NF DEX DEY")) continue;
    refuse("{}: the channel {} must hold {}; save it again from the program that rendered it",
           file.name(), name, is_count ? "32-bit integers" : "floats");
  }
  if (std::ranges::none_of(names, [](auto& name) { return is_one_of(name, kCountChannels); })) {
    refuse(
        "{} holds no escape data: it has the channels {}, but no N; save it again with the "
        "iteration counts",
        file.name(), excerpt(join(names, ", ")));
  }
  if (maker_of(file) != ExrMaker::escapade && std::max(file.width(), file.height()) > kMaxSide) {
    refuse("{} is {}x{}, and a side may have at most {} pixels", file.name(), file.width(),
           file.height(), kMaxSide);
  }
}

std::optional<std::int64_t> number_in(const ExrFile& file, const char* attribute) {
  const auto text = file.text(attribute);
  if (!text) return std::nullopt;
  constexpr std::int64_t kLargest = std::int64_t{1} << 62U;
  const auto number = whole_number(trim(*text));
  if (!number || *number > kLargest || *number < -kLargest) {
    file.refuse_as_damaged(fmt::format("its {} is {}", attribute, excerpt(*text)));
  }
  return number;
}

// Kalles Fraktaler's N is the whole part of the smooth count, which is 1 below the count. Its DEY
// points up. Fraktaler 3's points down, unless it flipped the picture to suit zoomasm.
ExrConventions conventions_of(const ExrFile& file) {
  const ExrMaker maker = maker_of(file);
  const std::string settings = replace_all(file.text(kFraktaler3Attribute).value_or(""), " ", "");
  return {
      number_in(file, kBiasAttribute).value_or(0) - (maker == ExrMaker::kalles_fraktaler ? 1 : 0),
      maker == ExrMaker::fraktaler3 && settings.find("vertical_flip=true") == std::string::npos};
}

}  // namespace

class SavedSamples::Rows final : public SampleSource {
 public:
  Rows(const SavedSamples& saved, std::int64_t first, std::int64_t count, Tracking wanted,
       const Control& control)
      : saved_(saved),
        wanted_(wanted),
        control_(control),
        aa_(saved.scene_.image.aa),
        strip_rows_(saved.file_.strip_rows()),
        first_strip_(first * aa_ / strip_rows_),
        strips_(((first + count) * aa_ - 1) / strip_rows_ + 1 - first_strip_) {
    for_each_index(std::ssize(strips_), [&](std::int64_t k) {
      control.check();
      strips_[k] = saved.strips_.strip(first_strip_ + k);
    });
  }

  void sample_grid(const Rect& rect, int aa, EscapeBuffer& out) const override {
    ESCAPADE_CHECK(aa == aa_ || (aa == 1 && aa_ % 2 == 1));
    out.size = 0;
    if (aa == aa_) {
      for (std::int64_t line = rect.y * aa; line < (rect.y + rect.height) * aa; ++line)
        append(line, rect.x * aa, static_cast<int>(rect.width * aa), out);
      return;
    }
    for (std::int64_t y = rect.y; y < rect.y + rect.height; ++y) {
      for (std::int64_t x = rect.x; x < rect.x + rect.width; ++x)
        append(y * aa_ + aa_ / 2, x * aa_ + aa_ / 2, 1, out);
    }
  }

 private:
  void append(std::int64_t line, std::int64_t column, int count, EscapeBuffer& out) const {
    const std::byte* row = strips_[line / strip_rows_ - first_strip_]->row(line % strip_rows_);
    const bool has_gaps =
        saved_.codec_.read(row, {saved_.file_.width(), column, count, out.size}, wanted_, out);
    out.size += count;
    if (!has_gaps || saved_.has_warned_of_gaps_.exchange(true)) return;
    control_.warn(fmt::format(
        "{} marks some samples as glitched or unfinished, and they get the inside's colour; finish "
        "it in the program that rendered it",
        saved_.name()));
  }

  const SavedSamples& saved_;
  Tracking wanted_;
  const Control& control_;
  int aa_;
  std::int64_t strip_rows_, first_strip_;
  std::vector<std::shared_ptr<const ExrStrip>> strips_;
};

SavedSamples::SavedSamples(const std::string& path, const Control& control,
                           const Settings& overrides)
    : file_(path, kCountChannels),
      scene_(read_scene(control, overrides)),
      codec_(file_.channels(), scene_, conventions_of(file_)),
      max_iter_(number_in(file_, kLimitAttribute)),
      checksum_(file_.check_chunks(control)) {
  if (!max_iter_) max_iter_ = scene_.fractal.max_iter;
}

Scene SavedSamples::read_scene(const Control& control, Settings overrides) {
  const ExrMaker maker = maker_of(file_);
  if (maker == ExrMaker::escapade) {
    const Scene scene = read_exr_scene(file_, {name(), control, {}});
    check_contents(file_);
    return scene;
  }
  check_contents(file_);
  Scene scene;
  scene.image.width = file_.width();
  scene.image.height = file_.height();
  has_own_scene_ = false;
  if (maker == ExrMaker::unknown) return scene;
  std::erase_if(overrides,
                [](const auto& setting) { return section_of(setting.first) != "color"; });
  // Colouring needs no formula and no view, so a location that we could not draw is no obstacle.
  try {
    scene = read_exr_scene(file_, {name(), control, overrides});
    has_own_scene_ = true;
  } catch (const InputError& error) {
    control.warn(fmt::format("the samples are coloured without their scene, because of this: {}",
                             error.what()));
  }
  return scene;
}

EscapeBuffer SavedSamples::probe(const Control& control) const {
  EscapeBuffer samples;
  samples.size = kMaxPoints;
  std::fill_n(samples.slope_x.data(), kMaxPoints, 0.0F);
  std::fill_n(samples.slope_y.data(), kMaxPoints, 0.0F);
  if (maker_of(file_) == ExrMaker::escapade) {
    read_stored_probe(samples);
  } else {
    gather_probe(samples, control);
  }
  return samples;
}

Fit SavedSamples::automatic_fit(const Control& control) const {
  if (maker_of(file_) == ExrMaker::escapade) return read_exr_fit(file_);
  return fit_to_probe(probe(control), file_.width(), file_.height());
}

void SavedSamples::read_stored_probe(EscapeBuffer& samples) const {
  const Bytes chunk = file_.bytes(kProbeAttribute).value_or(Bytes());
  std::uint32_t size = 0;
  if (chunk.size() >= kExrChunkHead) std::memcpy(&size, &chunk[4], sizeof size);
  std::vector<std::byte> row(codec_.row_bytes(kMaxPoints));
  if (kExrChunkHead + size > chunk.size() ||
      !unzip_exr_rows(chunk.subspan(kExrChunkHead, size), row)) {
    file_.refuse_as_damaged("the samples in its header are altered or missing");
  }
  codec_.read(row.data(), {kMaxPoints, 0, kMaxPoints}, tracking(), samples);
}

void SavedSamples::gather_probe(EscapeBuffer& samples, const Control& control) const {
  const std::int64_t width = file_.width();
  const std::int64_t height = file_.height();
  Points points;
  points.scatter({.center = {}, .width = width, .height = height, .xu = 1, .yv = -1}, 1,
                 kMaxPoints);
  const auto nearest = [](double offset, std::int64_t side) {
    const auto pixel = static_cast<std::int64_t>(offset + static_cast<double>(side) / 2);
    return std::clamp<std::int64_t>(pixel, 0, side - 1);
  };
  const std::int64_t strip_rows = file_.strip_rows();
  std::vector<std::vector<int>> points_in((height + strip_rows - 1) / strip_rows);
  for (int k = 0; k < kMaxPoints; ++k)
    points_in[nearest(points.y[k], height) / strip_rows].push_back(k);
  control.report({.stage = "surveying the samples"});
  for_each_index(std::ssize(points_in), [&](std::int64_t number) {
    if (points_in[number].empty()) return;
    control.check();
    const ExrStrip strip = file_.read_strip(number);
    for (const int k : points_in[number]) {
      codec_.read(strip.row(nearest(points.y[k], height) % strip_rows),
                  {width, nearest(points.x[k], width), 1, k}, tracking(), samples);
    }
  });
}

std::int64_t SavedSamples::rows_at_once() const {
  const int aa = scene_.image.aa;
  return std::max(kSamplesAtOnce / (file_.width() * aa), (file_.strip_rows() + aa - 1) / aa);
}

std::unique_ptr<SampleSource> SavedSamples::load_rows(std::int64_t first, std::int64_t count,
                                                      Tracking wanted,
                                                      const Control& control) const {
  return std::make_unique<Rows>(*this, first, count, wanted, control);
}

}  // namespace esc
