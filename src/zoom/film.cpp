#include "zoom/film.hpp"

#include <algorithm>
#include <cmath>

#include "base/big_float.hpp"
#include "scene/bounds.hpp"
#include "scene/fit.hpp"
#include "scene/frame.hpp"
#include "scene/setting_error.hpp"
#include "scene/stretch.hpp"
#include "scene/values.hpp"
#include "zoom/polar_grid.hpp"

namespace esc {
namespace {

constexpr double kShortestDefaultSeconds = 4;
/// The share of an eased film that is spent gathering speed, and likewise losing it.
constexpr double kRamp = 0.2;

/// The speed follows a smoothstep over each ramp, and is constant between them.
double eased(double time) {
  if (time > 0.5) return 1 - eased(1 - time);
  const double t = time / kRamp;
  const double distance = t < 1 ? t * t * t * (1 - t / 2) : t - 0.5;
  return distance * kRamp / (1 - kRamp);
}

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

std::int64_t moving_frames_of(const FilmRequest& request, double doublings) {
  if (request.frames && request.duration) {
    refuse("--frames contradicts --duration; give only one of them");
  }
  if (request.frames) return *request.frames;
  const double seconds =
      request.duration.value_or(std::max(std::abs(doublings), kShortestDefaultSeconds));
  const std::int64_t frames = std::llround(seconds * request.fps);
  if (frames < 1) refuse("--duration {} is less than one frame at --fps {}", seconds, request.fps);
  return frames;
}

/// Compares rough costs, in units of one resampled pixel. They come from the film alone, never
/// from a clock, so that every shard makes the same choice.
Method cheaper_method(const Film& film) {
  constexpr double kMostMapBytes = 4e9;
  const Frame frame = frame_of(film.scene);
  const PolarGrid grid(frame.width, frame.height);
  const auto frames = static_cast<double>(film.moving_frames);
  const double pixels = frames * static_cast<double>(frame.width * frame.height);
  const double aa = film.scene.image.adaptive ? 2 : film.scene.image.aa;
  const double live = grid.texels_per_doubling() * PolarGrid::kLiveDoublings;
  const double kept = film.colors_move() ? PolarGrid::kBytesPerKeptSample * aa * aa : 0;
  if (live * (PolarGrid::kBytesPerTexel + kept) > kMostMapBytes) return Method::exact;

  const double sample_cost = aa * aa * (2 + std::clamp(frame.zoom().log2(), 0.0, 100.0));
  const double mapped =
      std::min(live + grid.texels_per_doubling() * std::abs(film.doublings()), live * frames);
  const double color_cost = has_detail(film.scene.color) ? 3 : 1;
  const double recoloring = film.colors_move() ? live * aa * aa * frames * color_cost : 0;
  const bool fast = mapped * sample_cost + recoloring + pixels < pixels * sample_cost;
  return fast ? Method::fast : Method::exact;
}

}  // namespace

double Film::doublings() const {
  return (frame_of(scene).zoom() / parse_float_exp(from_zoom)).log2();
}

double Film::position_of(std::int64_t frame) const {
  if (moving_frames == 1) return 1;
  const std::int64_t last = moving_frames - 1;
  const std::int64_t step = reverse ? last - std::min(frame, last) : std::min(frame, last);
  const double time = static_cast<double>(step) / static_cast<double>(last);
  return ease ? eased(time) : time;
}

Scene Film::scene_at(double position) const {
  Scene shot = scene;
  if (position == 1) return shot;
  renew_fit(shot);
  shot.view.span.reset();
  shot.view.zoom = to_decimal(parse_float_exp(from_zoom) * FloatExp::exp2(position * doublings()));
  shot.view.rotate -= spin * (1 - position);
  // The stretch stays put in the plane, so that the picture turns without changing its shapes.
  if (scene.view.stretch.factor != 1) shot.view.stretch.angle += spin * (1 - position);
  shot.color.offset -= cycle * (1 - position);
  return shot;
}

bool Film::colors_follow_view() const {
  return scene.color.coloring == Coloring::histogram || follows_view(scene.color.fit);
}

bool Film::colors_move() const {
  const Color& color = scene.color;
  return cycle != 0 || colors_follow_view() || color.coloring == Coloring::distance ||
         color.coloring == Coloring::steepness || has_detail(color) ||
         (color.lighting > 0 && spin != 0);
}

std::map<std::string, std::string> Film::description() const {
  std::map<std::string, std::string> options;
  const auto set = [&](const char* name, const auto& value) {
    options[name] = fmt::format("{}", value);
  };
  set("from-zoom", from_zoom);
  set("frames", moving_frames);
  set("held-frames", held_frames);
  set("reverse", reverse);
  set("ease", ease);
  set("spin", spin);
  set("cycle", cycle);
  set("method", method == Method::fast ? "fast" : "exact");
  return options;
}

Film plan_film(const Scene& scene, const FilmRequest& request, const Control& control) {
  if (std::max(scene.image.width, scene.image.height) > kMaxFrameSide) {
    refuse("{}x{} is too large for a zoom, whose frames have sides of at most {}; give a --size",
           scene.image.width, scene.image.height, kMaxFrameSide);
  }
  if (request.cycle != 0 && is_classic(scene.color.coloring)) {
    refuse("--cycle has no gradient to shift in this colouring; add --coloring smooth");
  }
  Film film{.scene = scene,
            .from_zoom = {},
            .held_frames = std::llround(request.hold * request.fps),
            .fps = request.fps,
            .reverse = request.reverse,
            .ease = request.ease,
            .spin = request.spin,
            .cycle = request.cycle};
  if (!has_square_pixels(scene)) control.warn("a zoom has square pixels, so the view is widened");
  if (scene.view.bounds) replace_bounds_by_span(film.scene);
  film.from_zoom = start_of(film.scene, request);
  film.moving_frames = moving_frames_of(request, film.doublings());
  if (film.frames() > kMaxFrames) {
    refuse("{} frames are too many; a zoom has at most {}", film.frames(), kMaxFrames);
  }
  if (!request.from_zoom && std::abs(film.doublings()) < 1) {
    control.warn(
        "the scene shows most of the set, so there is little to zoom into; name a deeper scene, "
        "or give --center and --zoom");
  }
  film.method = request.method ? *request.method : cheaper_method(film);
  return film;
}

}  // namespace esc
