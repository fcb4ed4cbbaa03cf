#include "zoom/film.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/checksum.hpp"
#include "base/error.hpp"
#include "scene/fit.hpp"
#include "scene/scene_toml.hpp"

namespace esc {
namespace {

/// The share of an eased move that is spent gathering speed, and likewise losing it.
constexpr double kRamp = 0.2;

/// Motion blur takes a moment for each pixel that a corner travels, up to these many.
constexpr int kMostFastExposures = 48;
constexpr int kMostExactExposures = 8;

// A dissolve does not show if the paintings differ by less than these.
constexpr double kPaintingsPerDoubling = 2;
/// Colours that follow the view slide over the shapes, and with fewer the dissolves turn muddy.
constexpr double kFittedPaintingsPerDoubling = 6;
constexpr double kDegreesPerPainting = 10;
constexpr double kPaintingsPerPaletteTurn = 256;

/// The distance by a time, where the speed rises from 0 to 1 along a smoothstep over the ramp.
double distance_from_rest(double time) {
  const double t = time / kRamp;
  return (t < 1 ? t * t * t * (1 - t / 2) : t - 0.5) * kRamp;
}

double eased(double time, Ease ease) {
  if (ease == Ease::none) return time;
  if (ease == Ease::in) return std::min(distance_from_rest(time) / distance_from_rest(1), 1.0);
  if (ease == Ease::out) return 1 - eased(1 - time, Ease::in);
  return time > 0.5 ? 1 - eased(1 - time, ease) : distance_from_rest(time) / (1 - kRamp);
}

/// A position, as a move and a place in it. A key belongs to the move that ends there.
struct Moment {
  Moment(const Film& film, double position)
      : index(static_cast<std::size_t>(std::max(std::ceil(position) - 1, 0.0))),
        along(position - static_cast<double>(index)),
        left(1 - std::lerp(film.timings[index].share.low, film.timings[index].share.high, along)) {}

  std::size_t index;
  double along;
  double left;  ///< the share of the film's movement that is still to come
};

}  // namespace

double Film::position_of(std::int64_t frame, double part) const {
  if (moving_frames == 1) return last_position();
  const auto last = static_cast<double>(moving_frames - 1);
  const double passed = std::min(static_cast<double>(frame) + part, last);
  const double step = reverse ? last - passed : passed;
  const auto timing = std::ranges::lower_bound(
      timings, step, {}, [](const Timing& each) { return static_cast<double>(each.arrival); });
  if (timing == timings.end()) return last_position();
  const double time = std::max(step - static_cast<double>(timing->departure), 0.0) /
                      static_cast<double>(timing->arrival - timing->departure);
  return static_cast<double>(timing - timings.begin()) + eased(time, timing->ease);
}

Interval Film::positions_of(FrameRange range) const {
  const double first = position_of(range.first);
  const double last = position_of(range.end - 1, motion_blur);
  return {std::min(first, last), std::max(first, last)};
}

Scene Film::scene_at(double position) const {
  const Moment moment(*this, position);
  Scene shot = moves[moment.index].scene_at(moment.along);
  if (position == last_position()) return shot;
  shot.view.rotate -= spin * moment.left;
  // The stretch stays put in the plane, so that the picture turns without changing its shapes.
  if (shot.view.stretch.factor != 1) shot.view.stretch.angle += spin * moment.left;
  shot.color.offset -= cycle * moment.left;
  return shot;
}

double Film::depth_at(double position) const {
  const Moment moment(*this, position);
  return moves[moment.index].depth_at(moment.along);
}

double Film::rotation_at(double position) const {
  const Moment moment(*this, position);
  const Move& move = moves[moment.index];
  return std::lerp(move.from().view.rotate, move.to().view.rotate, moment.along) -
         spin * moment.left;
}

const Passage& Film::passage_at(double position) const {
  return *std::ranges::lower_bound(passages, position, {}, &Passage::end);
}

std::optional<int> Film::mapped_place_of(std::int64_t frame) const {
  const auto [low, high] = positions_of({frame, frame + 1});
  const Passage* passage = &passage_at(low);
  if (passage->end == low && high > low) ++passage;
  const std::optional<int> place = passage->place;
  if (!is_mapped(*passage)) return std::nullopt;
  for (; passage->end < high; ++passage) {
    if (passage[1].place != place) return std::nullopt;
  }
  return place;
}

std::optional<Interval> Film::depths_at(int place, Interval positions) const {
  std::optional<Interval> depths;
  for (const Passage* passage = &passage_at(positions.low); passage <= &passages.back();
       ++passage) {
    if (passage->begin > positions.high) break;
    if (passage->place != place) continue;
    for (const double end :
         {std::max(passage->begin, positions.low), std::min(passage->end, positions.high)}) {
      const double depth = depth_at(end);
      depths = depths ? Interval{std::min(depths->low, depth), std::max(depths->high, depth)}
                      : Interval{depth, depth};
    }
  }
  return depths;
}

int Film::exposures_of(std::int64_t frame) const {
  const auto [low, high] = positions_of({frame, frame + 1});
  if (low == high) return 1;
  if (!passage_at((low + high) / 2).place) return kMostExactExposures;
  const double corner =
      std::hypot(static_cast<double>(scene.image.width), static_cast<double>(scene.image.height)) /
      2;
  const double pixels =
      corner * std::hypot((depth_at(high) - depth_at(low)) * std::numbers::ln2,
                          (rotation_at(high) - rotation_at(low)) * std::numbers::pi / 180);
  const double most = mapped_place_of(frame) ? kMostFastExposures : kMostExactExposures;
  return static_cast<int>(std::clamp(std::ceil(pixels), 1.0, most));
}

bool Film::colors_follow_view() const {
  return scene.color.coloring == Coloring::histogram || follows_view(scene.color.fit);
}

bool Film::may_paint_less() const {
  return has_saved_map || from_zoom.empty() || follows_view(scene.color.fit) ||
         has_detail(scene.color);
}

double Film::paint_steps(const Passage& passage) const {
  const Color first = scene_at(passage.begin).color;
  Color last = scene_at(passage.end).color;
  if (!may_paint_less()) return 0;
  const double per_doubling = colors_follow_view() || last.coloring == Coloring::distance
                                  ? kFittedPaintingsPerDoubling
                                  : kPaintingsPerDoubling;
  const double turns = std::abs(last.offset - first.offset);
  last.offset = first.offset;
  if (follows_view(last.fit)) last.fit = first.fit;
  if (last != first) return 0;
  const double degrees = std::abs(rotation_at(passage.end) - rotation_at(passage.begin));
  const double steps =
      std::ceil(std::max({1.0, passage.doublings * per_doubling, degrees / kDegreesPerPainting,
                          turns * kPaintingsPerPaletteTurn}));
  return 2 * steps < passage.frames ? steps : 0;
}

std::string Film::methods() const {
  const auto fast =
      std::ranges::count_if(passages, [&](const Passage& passage) { return is_mapped(passage); });
  if (fast == 0) return "exact";
  return fast == std::ssize(passages) ? "fast" : "fast and exact";
}

std::map<std::string, std::string> Film::description() const {
  std::map<std::string, std::string> options;
  const auto set = [&](const char* name, const auto& value) {
    options[name] = fmt::format("{}", value);
  };
  set("frames", moving_frames);
  set("held-frames", held_frames);
  set("reverse", reverse);
  set("spin", spin);
  set("cycle", cycle);
  set("method", methods());
  // What release 1.0 lacked is left out unless it is used, so that its saved work still matches.
  if (motion_blur > 0) set("motion-blur", motion_blur);
  if (caption) set("caption", caption);
  if (has_saved_map) set("map", has_saved_map);
  if (!from_zoom.empty()) {
    set("from-zoom", from_zoom);
    set("ease", timings[0].ease != Ease::none);
    return options;
  }
  std::string keys;
  for (std::size_t k = 0; k < moves.size(); ++k) {
    keys += fmt::format("{}{} {} {}\n", to_toml(moves[k].from()), timings[k].departure,
                        timings[k].arrival, static_cast<int>(timings[k].ease));
  }
  set("the checksum of the keys", fmt::format("{:08x}", crc32_of(bytes_of(keys))));
  return options;
}

}  // namespace esc
