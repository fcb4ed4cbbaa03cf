#include "zoom/saved_map.hpp"

#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <numbers>
#include <tuple>
#include <utility>

#include "base/big_float.hpp"
#include "base/output_file.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "sample/prepare.hpp"
#include "scene/values.hpp"
#include "zoom/film_limits.hpp"
#include "zoom/tween.hpp"

namespace esc {
namespace {

/// A probe takes its samples from the coarsest tier that has this many to the picture's height.
constexpr double kProbeResolution = 64;
/// The resampler reads no nearer to the centre, in pixels.
constexpr double kInnermostProbe = 0.35;
/// Smooth counts and distances show seams below about this radius.
constexpr double kLeastSmoothBailout = 16;

Interval all_depths_at(const Film& film, int place) {
  return film.depths_at(place, {0, film.last_position()}).value();
}

double missing_samples(const SheetCover& cover, Interval depths) {
  double samples = 0;
  for (const StripId& strip : cover.strips_for(depths)) {
    if (!PackedStrip::inspect(cover.sheet.path_of(strip), strip))
      samples += static_cast<double>(strip.samples);
  }
  return samples;
}

/// So that a long reference orbit is not computed for nothing.
void check_room_for_sheet(const std::string& folder) {
  std::filesystem::path first_new = std::filesystem::absolute(folder) / "sheet";
  std::error_code absent;
  while (!std::filesystem::exists(first_new.parent_path(), absent))
    first_new = first_new.parent_path();
  check_writable(first_new);
}

SheetCover choose_sheet(const Film& film, int place, const std::string& folder,
                        const std::vector<Sheet>& sheets, const Control& control) {
  const Scene scene = film.scene_at(film.places[place].deepest);
  std::vector<SheetCover> covers;
  bool has_place = false, is_too_coarse = false;
  for (const Sheet& sheet : sheets) {
    has_place = has_place || sheet.is_of_place(scene);
    if (!sheet.suits(scene)) continue;
    const std::optional<SheetCover> cover = SheetCover::of(sheet, scene.image);
    if (cover) covers.push_back(*cover);
    is_too_coarse = !cover;
  }
  if (covers.empty()) {
    if (has_place) {
      control.warn(fmt::format(
          "the map {} {}, so this film adds samples of its own", folder,
          is_too_coarse ? "is for a smaller size or a lower --aa"
                        : "has another bailout, stretch, precision, colouring or interior"));
    }
    check_room_for_sheet(folder);
    return SheetCover::of({folder, scene}, scene.image).value();
  }
  std::vector<std::pair<double, int>> costs;
  for (const SheetCover& cover : covers) {
    const double missing =
        covers.size() > 1 ? missing_samples(cover, all_depths_at(film, place)) : 0;
    costs.emplace_back(missing, cover.sheet.grid().columns * -cover.sheet.scene().image.aa);
  }
  const SheetCover& best = covers[std::ranges::min_element(costs) - costs.begin()];
  const std::optional<double> bailout = best.sheet.scene().fractal.bailout;
  if (bailout != scene.fractal.bailout && bailout < kLeastSmoothBailout) {
    control.warn(
        fmt::format("the map was sampled with --bailout {}, so the colours may show seams; "
                    "--bailout 256 samples "
                    "it anew",
                    bailout.value_or(0)));
  }
  return best;
}

/// The film's deepest view of the place, with the sheet's size and the sheet's channels.
Scene sampled_scene_of(const Film& film, int place, const Sheet& sheet) {
  Scene scene = deepest_scene_of(film, place);
  const Scene& own = sheet.scene();
  scene.view.zoom = to_decimal(frame_of(scene).zoom());
  scene.view.span.reset();
  scene.image = own.image;
  scene.image.field = Field::distance;
  scene.fractal.bailout = own.fractal.bailout;
  scene.color.interior = own.color.interior;
  return scene;
}

}  // namespace

std::vector<SheetCover> choose_sheets(const Film& film, const std::string& folder,
                                      const Control& control) {
  const std::vector<Sheet> sheets = Sheet::all_in(folder, control);
  const bool is_of_film = std::ranges::any_of(film.places, [&](const FilmPlace& place) {
    const Scene scene = film.scene_at(place.deepest);
    return std::ranges::any_of(sheets,
                               [&](const Sheet& sheet) { return sheet.is_of_place(scene); });
  });
  if (!sheets.empty() && !is_of_film) {
    const Scene& own = sheets[0].scene();
    const bool has_fractal = is_same_fractal(own.fractal, film.scene.fractal);
    refuse("the map {} is of another place: {}; give this film a --map of its own", folder,
           has_fractal ? "its centre is " + excerpt(format_complex(frame_of(own).center))
                       : "its formula or its constants differ");
  }
  std::vector<SheetCover> covers;
  covers.reserve(film.places.size());
  for (int place = 0; place < std::ssize(film.places); ++place)
    covers.push_back(choose_sheet(film, place, folder, sheets, control));
  return covers;
}

void adopt_stretch(Scene& scene, const std::string& folder) {
  if (!scene.view.stretch.is_automatic) return;
  for (const Sheet& sheet : Sheet::all_in(folder, {})) {
    const Stretch& stretch = sheet.scene().view.stretch;
    if (stretch.factor == 1 || !sheet.is_of_place(scene)) continue;
    scene.view.stretch = {stretch.factor, stretch.angle - scene.view.rotate};
    return;
  }
}

SavedMap::SavedMap(const Film& film, int place, SheetCover cover, Isa isa, const Control& control,
                   ReferenceCache& references)
    : MapSource(cover.grid(), cover.layout(), tracking_for(deepest_scene_of(film, place))),

      cover_(std::move(cover)),
      sheet_tiers_(tiers_of(cover_.sheet.grid(), cover_.sheet.layout())),
      isa_(isa),
      control_(control),
      references_(references),
      sampled_scene_(sampled_scene_of(film, place, cover_.sheet)),
      is_deep_(plan_sampling(sampled_scene_).numbers.precision == Precision::deep),
      has_given_limit_(given_limit_of(film, place).has_value()),
      max_iter_(sampled_scene_.fractal.max_iter.value_or(0)) {
  // The log colouring is scaled by the limit, so its film can't take a deeper one's.
  if (!has_given_limit_ && film.scene.color.coloring == Coloring::log) {
    max_iter_ =
        prepare_place(film, place, sampled_scene_, isa, control, references)->plan().max_iter;
    has_given_limit_ = true;
  }
  bool is_whole = true, has_chosen_limit = false;
  for (const StripId& strip : cover_.strips_for(all_depths_at(film, place))) {
    const std::optional<StripQuality> quality = inspect(strip);
    if (need_of(quality) == Need::everything) {
      is_whole = false;
      if (quality) least_new_limit_ = std::max(least_new_limit_, quality->max_iter);
    }
    if (has_given_limit_ || !quality || !quality->has_chosen_limit) continue;
    has_chosen_limit = true;
    max_iter_ = std::max(max_iter_, quality->max_iter);
  }
  // A whole map has its automatic limit already.
  if (has_given_limit_ || (is_whole && has_chosen_limit)) return;
  sampler_.emplace(cover_.sheet,
                   prepare_place(film, place, sampled_scene_, isa, control, references,
                                 std::max(max_iter_, least_new_limit_)),
                   true);
  max_iter_ = sampler_->evaluator().plan().max_iter;
}

std::optional<StripQuality> SavedMap::inspect(const StripId& strip) const {
  control_.check();
  return PackedStrip::inspect(cover_.sheet.path_of(strip), strip);
}

SavedMap::Need SavedMap::need_of(const std::optional<StripQuality>& strip) const {
  if (!strip || (strip->is_rough && is_deep_) ||
      (tracking().statistic != Statistic::none && !strip->has_statistic) ||
      (tracking().attractor && !strip->has_attractors)) {
    return Need::everything;
  }
  const bool is_short = strip->has_unresolved && strip->max_iter < max_iter_;
  return is_short && (has_given_limit_ || !strip->is_settled) ? Need::unresolved : Need::nothing;
}

std::vector<StripId> SavedMap::strips_of(Interval depths, Shard share) const {
  std::vector<StripId> strips = cover_.strips_for(depths);
  // Neighbouring strips cost about the same, so shards that take turns finish together.
  std::erase_if(strips, [&](const StripId& strip) {
    return ((strip.index + strip.tier) % share.count + share.count) % share.count + 1 !=
           share.index;
  });
  return strips;
}

std::vector<StripId> SavedMap::strips_to_sample(Interval depths, Shard share) const {
  std::vector<StripId> strips = strips_of(depths, share);
  std::erase_if(strips,
                [&](const StripId& strip) { return need_of(inspect(strip)) == Need::nothing; });
  return strips;
}

void SavedMap::verify(Interval depths, Shard share) const {
  const std::vector<StripId> strips = strips_of(depths, share);
  for_each_index(std::ssize(strips),
                 [&](std::int64_t k) { std::ignore = load(strips[k].tier, strips[k].index); });
}

const StripSampler& SavedMap::sampler(const Control& control) const {
  const std::lock_guard lock(mutex_);
  if (sampler_) return *sampler_;
  Scene scene = sampled_scene_;
  scene.fractal.max_iter = std::max(max_iter_, least_new_limit_);
  std::shared_ptr<const Evaluator> evaluator;
  // While it holds the lock, this thread must take on no task that might wait for it.
  tbb::this_task_arena::isolate(
      [&] { evaluator = prepare_evaluator(scene, isa_, control, &references_); });
  return sampler_.emplace(cover_.sheet, std::move(evaluator), !has_given_limit_);
}

void SavedMap::sample(const std::vector<StripId>& strips,
                      const std::function<void(const StripId&)>& on_strip) const {
  if (strips.empty()) return;
  cover_.sheet.create();
  const StripSampler& writer = sampler(control_);
  const auto write = [&](std::int64_t k) {
    // Another process may have been quicker.
    const Need need = need_of(inspect(strips[k]));
    if (need != Need::nothing) writer.write(strips[k], need == Need::unresolved, control_);
  };
  run_pipeline(std::ssize(strips), 2L * thread_count(),
               {{Order::in_order, [](std::int64_t /*k*/) {}},
                {Order::any, write},
                {Order::in_order, [&](std::int64_t k) { on_strip(strips[k]); }}});
}

std::shared_ptr<const PackedStrip> SavedMap::load(int tier, std::int64_t index) const {
  control_.check();
  const StripId id = cover_.sheet.id_of(tier, index);
  const std::string path = cover_.sheet.path_of(id);
  const std::shared_ptr<PackedStrip> strip(
      &buffers_.borrow(), [this](PackedStrip* used) { buffers_.give_back(*used); });
  const auto read = [&] {
    return strip->read(path, id) && need_of(strip->quality()) != Need::everything;
  };
  if (read()) return strip;
  const Control quiet = control_.quiet();
  sampler(quiet).write(id, false, quiet);
  mended_samples_ += id.samples;
  if (!read()) fail("{} is damaged even when it is written anew; check its disk", path);
  return strip;
}

MapSource::StripReader SavedMap::open(int tier, std::int64_t strip) const {
  const int own_tier = cover_.first_tier() + tier;
  const std::int64_t first = strip * cover_.strips_in_one();
  std::vector<std::shared_ptr<const PackedStrip>> parts;
  parts.reserve(cover_.strips_in_one());
  for (int k = 0; k < cover_.strips_in_one(); ++k) parts.push_back(load(own_tier, first + k));
  return [=, this](int block, EscapeBuffer& out) {
    const FloatExp pixel = rings(tier).texel_of(strip);
    const Rings& own = sheet_tiers_[own_tier];
    const int own_aa = cover_.sheet.scene().image.aa;
    const int aa = layout().aa;
    const int stride = cover_.stride;
    const int columns = rings(tier).columns_of(block) * aa;
    const int first_column = rings(tier).first_column_of(block) * aa * stride + stride / 2;
    std::array<float, 2> scales{};
    for (int k = 0; k < std::ssize(parts); ++k)
      scales[k] = static_cast<float>((pixel / own.texel_of(first + k)).to_double());
    out.size = rings(tier).samples_of(block);
    for (int row = 0; row < kStripRows * aa; ++row) {
      const auto [part, own_row] = std::div(row * stride + stride / 2, kStripRows * own_aa);
      parts[part]->unpack({.first = std::int64_t{own_row} * own.columns() * own_aa + first_column,
                           .stride = stride,
                           .count = columns,
                           .tracking = tracking(),
                           .slope_scale = scales[part],
                           .max_iter = has_given_limit_ ? max_iter_ : kMaxIterations},
                          out, row * columns);
    }
  };
}

EscapeBuffer SavedMap::probe(const Scene& view, int count) const {
  const Frame frame = unstretched_frame_of(view);
  const FloatExp pixel(frame.pixel(), frame.exponent);
  const double log_pixel = pixel.log2() * std::numbers::ln2;
  const double spacing = std::max(static_cast<double>(frame.height) / kProbeResolution, 1.0);
  const int aa = cover_.sheet.scene().image.aa;
  const auto columns_of = [&](int tier) { return sheet_tiers_[tier].columns() * aa; };
  Points points;
  points.scatter(frame, 1, count);

  // For each strip, the points in it and their samples.
  std::map<std::pair<int, std::int64_t>, std::vector<std::pair<int, std::int64_t>>> wanted;
  for (int k = 0; k < count; ++k) {
    const double x = points.x[k] / points.pixel;
    const double y = points.y[k] / points.pixel;
    const double radius = std::max(std::sqrt(x * x + y * y), kInnermostProbe);
    int tier = cover_.first_tier();
    while (tier + 1 < std::ssize(sheet_tiers_) &&
           2 * std::numbers::pi * radius <= spacing * sheet_tiers_[tier + 1].columns()) {
      ++tier;
    }
    const int columns = columns_of(tier);
    const auto cell = [&](double radians) {
      return static_cast<std::int64_t>(std::floor(radians * columns / (2 * std::numbers::pi)));
    };
    const std::int64_t row = cell(-log_pixel - std::log(radius));
    const std::int64_t strip = floor_divide(row, kStripRows * aa);
    wanted[{tier, strip}].emplace_back(k, (row - strip * kStripRows * aa) * columns +
                                              (cell(std::atan2(y, x)) + columns) % columns);
  }

  Tracking channels = tracking();
  channels.derivative = true;
  EscapeBuffer samples(count, channels);
  samples.size = count;
  for (const auto& [where, places] : wanted) {
    const auto strip = load(where.first, where.second);
    PackedStrip::Run run{
        .tracking = channels,
        .slope_scale = static_cast<float>(
            (pixel / sheet_tiers_[where.first].texel_of(where.second)).to_double()),
        .max_iter = has_given_limit_ ? max_iter_ : kMaxIterations};
    for (const auto& [point, sample] : places) {
      run.first = sample;
      strip->unpack(run, samples, point);
    }
  }
  return samples;
}

}  // namespace esc
