#include "zoom/film_plan.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/big_float.hpp"
#include "scene/fit.hpp"
#include "scene/frame.hpp"
#include "scene/setting_error.hpp"
#include "scene/stretch.hpp"
#include "scene/values.hpp"
#include "zoom/polar_grid.hpp"
#include "zoom/tween.hpp"

namespace esc {
namespace {

constexpr double kShortestDefaultSeconds = 4;

/// The zoom at which a view about the scene's centre holds the whole set.
FloatExp whole_set_zoom(const Scene& scene) {
  Scene square = scene;
  square.view = {};
  square.image.width = square.image.height = 1;
  const Frame home = frame_of(square);
  const Frame frame = unstretched_frame_of(scene);
  const double dx = parse_double(home.center.re) - parse_double(frame.center.re);
  const double dy = parse_double(home.center.im) - parse_double(frame.center.im);
  const double right = (dx * frame.xu + dy * frame.yu) / frame.pixel();
  const double above = (dx * frame.xv + dy * frame.yv) / frame.pixel();
  const double side = home.span().to_double();
  // The screen shows the set with the opposite stretch.
  const Stretch& stretch = scene.view.stretch;
  const auto [uu, uv, vu, vv] =
      matrix_of({1 / stretch.factor, scene.view.flip ? -stretch.angle : stretch.angle});
  const double across = side * std::hypot(uu, uv) + 2 * std::abs(uu * right + uv * above);
  const double up = side * std::hypot(vu, vv) + 2 * std::abs(vu * right + vv * above);
  const double shape = static_cast<double>(frame.height) / static_cast<double>(frame.width);
  return 4 / std::max(up, across * shape);
}

std::string start_of(const Scene& scene, const FilmRequest& request) {
  if (!request.from_zoom) {
    const FloatExp whole = whole_set_zoom(scene);
    const FloatExp own = frame_of(scene).zoom();
    return whole < own ? to_decimal(whole, 3) : to_decimal(own);
  }
  return for_setting("from-zoom", [&] {
    const FloatExp zoom = parse_float_exp(parse_decimal(*request.from_zoom));
    if (zoom < 1e-9) refuse("it must be at least 1e-9; the whole set is at about 1");
    return to_decimal(zoom);
  });
}

Key first_key_of_dive(const Key& last, const std::string& from_zoom) {
  Key first = last;
  renew_fit(first.scene);
  first.scene.view.span.reset();
  first.scene.view.zoom = to_decimal(parse_float_exp(from_zoom));
  return first;
}

/// When each move begins and ends, in seconds.
std::vector<Interval> times_of(const std::vector<Key>& keys, const std::vector<Move>& moves) {
  std::vector<Interval> times;
  for (std::size_t k = 0; k < moves.size(); ++k) {
    const Key& key = keys[k + 1];
    const double begin = (times.empty() ? 0 : times.back().high) + keys[k].hold;
    const double usual = std::max(moves[k].length(), kShortestDefaultSeconds);
    const double end = key.time.value_or(begin + key.duration.value_or(usual));
    if (end <= begin) {
      refuse("{}: this key must come later than {} s, when the film leaves the one before it",
             key.name, begin);
    }
    times.push_back({begin, end});
  }
  return times;
}

/// The frames up to the last key.
std::int64_t moving_frames_of(const FilmRequest& request, const std::vector<Key>& keys,
                              double own_seconds, std::int64_t held_frames) {
  if (request.frames && request.duration) {
    refuse("--frames contradicts --duration; give only one of them");
  }
  if (request.frames) return *request.frames;
  const bool is_timed =
      request.duration || std::any_of(keys.begin() + 1, keys.end(),
                                      [](const Key& key) { return key.time || key.duration; });
  if (request.sound_seconds && !is_timed) {
    const std::int64_t frames = std::llround(*request.sound_seconds * request.fps) - held_frames;
    if (frames < 1) {
      refuse("the sound lasts {:.2f} s, which leaves no time to move; give a --duration",
             *request.sound_seconds);
    }
    return frames;
  }
  const double seconds = request.duration.value_or(own_seconds);
  const std::int64_t frames = std::llround(seconds * request.fps);
  if (frames < 1) refuse("--duration {} is less than one frame at --fps {}", seconds, request.fps);
  return frames;
}

void time_moves(Film& film, const std::vector<Key>& keys, const FilmRequest& request) {
  const std::vector<Interval> times = times_of(keys, film.moves);
  // Backwards, the last key's hold comes first, and is like any other.
  const double seconds = times.back().high + (request.reverse ? keys.back().hold : 0);
  film.held_frames =
      std::llround((request.hold + (request.reverse ? 0 : keys.back().hold)) * request.fps);
  film.moving_frames = moving_frames_of(request, keys, seconds, film.held_frames);
  if (film.frames() > kMaxFrames) {
    refuse("{} frames are too many; a zoom has at most {}", film.frames(), kMaxFrames);
  }
  const auto frame_at = [&](double time) {
    return std::min<std::int64_t>(
        std::llround(time / seconds * static_cast<double>(film.moving_frames)),
        film.moving_frames - 1);
  };
  double total = 0;
  for (const Interval& time : times) total += time.high - time.low;
  double passed = 0;
  for (std::size_t k = 0; k < times.size(); ++k) {
    const double before = std::exchange(passed, passed + (times[k].high - times[k].low));
    const Timing timing{frame_at(times[k].low),
                        frame_at(times[k].high),
                        keys[k + 1].ease.value_or(request.ease ? Ease::both : Ease::none),
                        {before / total, passed / total}};
    if (timing.arrival == timing.departure && film.moving_frames > 1) {
      refuse("{}: the move to this key takes less than one frame; give it, or the film, more time",
             keys[k + 1].name);
    }
    film.timings.push_back(timing);
  }
}

/// Adds one, unless the film has been there before.
int place_of(Film& film, double position, std::vector<Scene>& seen) {
  const Scene scene = film.scene_at(position);
  const auto found = std::ranges::find_if(seen, [&](const Scene& other) {
    return is_same_fractal(scene.fractal, other.fractal) &&
           is_same_stretch(scene.view, other.view) &&
           is_same_point(frame_of(scene).center, frame_of(other).center);
  });
  const auto index = static_cast<int>(found - seen.begin());
  if (found != seen.end()) return index;
  seen.push_back(scene);
  film.places.push_back({position, position});
  return index;
}

/// Whether a point's colour differs between two views of one place, or on the way between them.
bool colors_differ(const Film& film, double one, double other) {
  const Color color = film.scene_at(one).color;
  return color != film.scene_at(other).color || film.colors_follow_view() || has_detail(color) ||
         color.coloring == Coloring::distance || color.coloring == Coloring::steepness ||
         (color.lighting > 0 && film.rotation_at(one) != film.rotation_at(other));
}

void divide_into_passages(Film& film) {
  std::vector<Scene> seen;
  for (std::size_t k = 0; k < film.moves.size(); ++k) {
    const Move& move = film.moves[k];
    const auto frames =
        static_cast<double>(film.timings[k].arrival - film.timings[k].departure + 1);
    for (const Move::Phase& phase : move.phases()) {
      const double share = phase.end - phase.begin;
      Passage passage{static_cast<double>(k) + phase.begin, static_cast<double>(k) + phase.end,
                      share * frames, share * move.length()};
      if (phase.kind == Move::Phase::Kind::zoom && !move.deforms()) {
        passage.place = place_of(film, (passage.begin + passage.end) / 2, seen);
        FilmPlace& place = film.places[*passage.place];
        for (const double end : {passage.begin, passage.end}) {
          if (film.depth_at(end) >= film.depth_at(place.deepest)) place.deepest = end;
          place.colors_move = place.colors_move || colors_differ(film, end, place.anchor);
        }
        place.anchor = passage.end;
      }
      film.passages.push_back(passage);
    }
  }
}

/// Compares rough costs, in units of one resampled pixel. They come from the film alone, never
/// from a clock, so that every shard makes the same choice.
Method cheaper_method(const Film& film, int index) {
  constexpr double kMostMapBytes = 4e9;
  const FilmPlace& place = film.places[index];
  const Scene scene = film.scene_at(place.anchor);
  const Frame frame = frame_of(scene);
  const PolarGrid grid(frame.width, frame.height);
  double frames = 0, exposures = 0, doublings = 0, paintings = 0;
  for (const Passage& passage : film.passages) {
    if (passage.place != index) continue;
    const double steps = film.paint_steps(passage);
    frames += passage.frames;
    exposures += passage.frames * (film.motion_blur > 0 ? 4 : 1);
    doublings += passage.doublings;
    paintings += steps > 0 ? steps : passage.frames;
  }
  const double pixels = exposures * static_cast<double>(frame.width * frame.height);
  const double aa = map_aa_of(scene.image);
  const double live = grid.texels_per_doubling() * PolarGrid::kLiveDoublings;
  // To paint so much for every frame is slower than this estimate says: it leaves the memory.
  const double kept =
      place.colors_move && paintings == frames ? PolarGrid::kBytesPerKeptSample * aa * aa : 0;
  if (live * (PolarGrid::kBytesPerTexel + kept) > kMostMapBytes) return Method::exact;

  // A journey may end its visit shallower than it has been. Dives of release 1.0 keep their choice.
  const Frame deepest = film.from_zoom.empty() ? frame_of(film.scene_at(place.deepest)) : frame;
  // Shading needs each sample's derivative, and then costs more for each colouring of it.
  const double color_cost = has_detail(scene.color) ? 3 : 1;
  const double sample_cost =
      aa * aa * color_cost * (2 + std::clamp(deepest.zoom().log2(), 0.0, 100.0));
  const double mapped = std::min(live + grid.texels_per_doubling() * doublings, live * frames);
  const double recoloring = place.colors_move ? live * aa * aa * paintings * color_cost : 0;
  const bool fast = mapped * sample_cost + recoloring + pixels < pixels * sample_cost;
  return fast ? Method::fast : Method::exact;
}

void check_request(const Scene& scene, bool is_dive, const FilmRequest& request) {
  if (std::max(scene.image.width, scene.image.height) > kMaxFrameSide) {
    refuse("{}x{} is too large for a zoom, whose frames have sides of at most {}; give a --size",
           scene.image.width, scene.image.height, kMaxFrameSide);
  }
  if (request.cycle != 0 && is_classic(scene.color.coloring)) {
    refuse("--cycle has no gradient to shift in this colouring; add --coloring smooth");
  }
  if (request.from_zoom && !is_dive) {
    refuse("--from-zoom contradicts --from and --timeline, which say where the film starts");
  }
  if (request.has_saved_map && request.method == Method::exact) {
    refuse("--method exact uses no map; leave it out, or leave out --map");
  }
}

}  // namespace

Film plan_film(const Scene& scene, const FilmRequest& request, const Control& control) {
  return plan_film({Key{scene, "the scene"}}, request, control);
}

Film plan_film(std::vector<Key> keys, const FilmRequest& request, const Control& control) {
  const bool is_dive = keys.size() == 1;
  check_request(keys.back().scene, is_dive, request);
  conform_keys(keys, control);
  Film film{.scene = keys.back().scene,
            .from_zoom = is_dive ? start_of(keys.back().scene, request) : "",
            .fps = request.fps,
            .reverse = request.reverse,
            .spin = request.spin,
            .cycle = request.cycle,
            .motion_blur = request.motion_blur,
            .caption = request.caption,
            .has_saved_map = request.has_saved_map};
  if (is_dive) keys.insert(keys.begin(), first_key_of_dive(keys.back(), film.from_zoom));
  for (std::size_t k = 1; k < keys.size(); ++k)
    film.moves.emplace_back(keys[k - 1].scene, keys[k].scene);
  time_moves(film, keys, request);
  if (is_dive && !request.from_zoom && film.moves[0].length() < 1) {
    control.warn(
        "the scene shows most of the set, so there is little to zoom into; name a deeper scene, "
        "or give --center and --zoom");
  }
  divide_into_passages(film);
  if (film.places.empty() && request.has_saved_map) {
    refuse("a map serves only pure zoom about one centre, and this film has none; leave out --map");
  }
  if (film.places.empty() && request.method == Method::fast)
    control.warn("the fast method needs pure zoom about one centre, so this film is drawn exactly");
  for (int k = 0; k < std::ssize(film.places); ++k) {
    film.places[k].method =
        request.has_saved_map ? Method::fast : request.method.value_or(cheaper_method(film, k));
  }
  return film;
}

}  // namespace esc
