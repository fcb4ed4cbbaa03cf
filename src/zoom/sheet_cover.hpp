// How a film's frames lie on a sheet: at what resolution they read it, and which strips.
#pragma once

#include <optional>
#include <vector>

#include "zoom/film.hpp"
#include "zoom/map_sheet.hpp"

namespace esc {

/// A smaller film reads a sheet at a resolution that is halved some number of times. Two halvings
/// are the next tier, so a preview reads only a small part of a large map.
struct SheetCover {
  /// Empty if the sheet is too coarse for frames of that size.
  static std::optional<SheetCover> of(const Sheet& sheet, const Image& image);

  [[nodiscard]] int first_tier() const { return halvings / 2; }
  /// How many of the sheet's strips make one of the film's.
  [[nodiscard]] int strips_in_one() const { return 1 + halvings % 2; }
  [[nodiscard]] PolarGrid grid() const;
  [[nodiscard]] MapLayout layout() const;

  /// All that frames and probes at those depths read, from the outside in. For the sheet's own size
  /// it also has all that smaller films will.
  [[nodiscard]] std::vector<StripId> strips_for(Interval depths) const;

  Sheet sheet;
  Image image;
  int halvings = 0;
  int stride = 1;  ///< between the samples that are read, in rows and in columns
};

}  // namespace esc
