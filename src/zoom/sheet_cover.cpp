#include "zoom/sheet_cover.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "scene/settings.hpp"

namespace esc {
namespace {

/// The resampler reads a level until it is this many levels too fine, and reads no pixel nearer the
/// centre than this. Both have a little to spare.
constexpr double kLevelOverlap = 0.8;
constexpr double kInnermostPixel = 0.3;
/// Filtering reads up to this many rows beyond a pixel's own.
constexpr double kFilterRows = 8;

/// For the films to come, whose shapes differ and whose grids are rounded otherwise.
constexpr double kSpareDoublingsOutside = 0.4;
constexpr double kSpareDoublingsInside = 0.15;
constexpr int kSpareStrips = 3;

}  // namespace

std::optional<SheetCover> SheetCover::of(const Sheet& sheet, const Image& image) {
  const PolarGrid own = sheet.grid();
  const int columns = PolarGrid(image.width, image.height).columns;
  const int aa = sheet.scene().image.aa;
  // A look asks for adaptive antialiasing, and takes what the sheet has.
  const int least = image.adaptive ? 1 : image.aa;
  const int most = map_aa_of(image);
  for (int halvings = own.top_level - 2; halvings >= 0; --halvings) {
    if (own.columns >> halvings < columns ||
        (own.columns >> halvings / 2 * 2) * aa < columns * least)
      continue;
    SheetCover cover{sheet, image, halvings};
    const int cells = aa * cover.strips_in_one();
    while (cells % (2 * cover.stride) == 0 && cells / (2 * cover.stride) >= most) cover.stride *= 2;
    // A block of a strip must fit one buffer.
    if (cells / cover.stride <= kMaxAa) return cover;
  }
  return std::nullopt;
}

PolarGrid SheetCover::grid() const {
  return sheet.grid().coarsened(halvings, PolarGrid(image.width, image.height).corner);
}

MapLayout SheetCover::layout() const {
  MapLayout layout = sheet.layout();
  layout.aa = layout.aa * strips_in_one() / stride;
  return layout;
}

std::vector<StripId> SheetCover::strips_for(Interval depths) const {
  const PolarGrid film = grid();
  const int tiers = sheet.grid().tiers();
  const Image& own = sheet.scene().image;
  const bool has_spares = image.width == own.width && image.height == own.height;
  const double pixel = std::log2(4 / static_cast<double>(image.height));  // at depth 0

  std::vector<StripId> strips;
  for (int tier = first_tier(); tier < tiers; ++tier) {
    const int level = 2 * (tier - first_tier());
    const double rows = std::ldexp(film.rows_per_doubling(), -level);
    const bool reaches_center = level + 2 >= film.top_level || (has_spares && tier + 2 >= tiers);
    const double inner = reaches_center ? std::log2(kInnermostPixel)
                                        : std::log2(film.density()) - (level + 2) -
                                              PolarGrid::kSharpness - kLevelOverlap;
    // In doublings from row 0, whose radius is 1.
    const double first =
        depths.low - pixel - std::log2(film.corner) - (has_spares ? kSpareDoublingsOutside : 0);
    const double last = depths.high - pixel - inner + (has_spares ? kSpareDoublingsInside : 0);
    const auto strip_at = [&](double row) {
      return static_cast<std::int64_t>(std::floor(row / kStripRows));
    };
    const int spare = has_spares ? kSpareStrips : 0;
    const std::int64_t end = (strip_at(last * rows + kFilterRows) + 1) * strips_in_one() + spare;
    for (std::int64_t index = strip_at(first * rows - kFilterRows) * strips_in_one() - spare;
         index < end; ++index) {
      strips.push_back(sheet.id_of(tier, index));
    }
  }
  std::ranges::sort(strips, {}, [](const StripId& strip) {
    return std::pair(std::ldexp(static_cast<double>(strip.index), 2 * strip.tier), strip.tier);
  });
  return strips;
}

}  // namespace esc
