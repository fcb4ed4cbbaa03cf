// To move the centre in a straight line while the depth changes would sweep a deep view across
// billions of its own widths. So the centre moves only while the view is wide enough to show both
// where it comes from and where it goes, and the rest of a move is pure zoom:
//
// - If the deeper key lies in or beside the wider key's view, it glides to the middle of the screen
//   during the first few doublings.
// - Otherwise the camera zooms out until both keys are in view, crosses over, and zooms in. The
//   depth follows a parabola over the top, which meets both zooms at their own speed. van Wijk and
//   Nuij find a path of this shape in "Smooth and efficient zooming and panning" (2003), but theirs
//   never quite stops panning, and only pure zoom can be drawn from an exponential map.
#include "zoom/move.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/big_float.hpp"
#include "scene/fit.hpp"
#include "scene/frame.hpp"
#include "scene/stretch.hpp"
#include "zoom/tween.hpp"

namespace esc {
namespace {

constexpr double kGlideDoublings = 4;
/// A crossing begins this many doublings below its top, if both keys are that deep.
constexpr double kCrossingRise = 1.5;

FloatExp zoom_of(const Scene& scene) {
  return scene.view.zoom ? parse_float_exp(*scene.view.zoom) : frame_of(scene).zoom();
}

/// How many of the frame's pixels an offset in the plane spans.
FloatExp pixels_along(const Frame& frame, FloatExp re, FloatExp im) {
  const FloatExp u = re * frame.yv - im * frame.xv;
  const FloatExp v = im * frame.xu - re * frame.yu;
  const double area = std::abs(frame.xu * frame.yv - frame.xv * frame.yu);
  return sqrt(u * u + v * v) / FloatExp(area, frame.exponent);
}

}  // namespace

Move::Move(Scene from, Scene to)
    : from_(std::move(from)),
      to_(std::move(to)),
      from_center_(frame_of(from_).center),
      to_center_(frame_of(to_).center),
      gap_re_(subtract_decimals(to_center_.re, from_center_.re)),
      gap_im_(subtract_decimals(to_center_.im, from_center_.im)),
      from_zoom_(zoom_of(from_)),
      doublings_((frame_of(to_).zoom() / from_zoom_).log2()),
      length_(std::abs(doublings_)),
      deforms_(!is_same_fractal(from_.fractal, to_.fractal) ||
               !is_same_stretch(from_.view, to_.view)) {
  if (gap_re_.mantissa == 0 && gap_im_.mantissa == 0) {
    phases_ = {Phase{}};
    return;
  }
  const Frame wider = frame_of(doublings_ < 0 ? to_ : from_);
  const auto width = static_cast<double>(wider.width);
  const auto height = static_cast<double>(wider.height);
  const FloatExp gap = pixels_along(wider, gap_re_, gap_im_);
  if (gap < std::hypot(width, height)) {
    plan_glide();
  } else {
    plan_crossing(std::min(doublings_, 0.0) - (gap / std::min(width, height)).log2());
  }
}

void Move::plan_glide() {
  using enum Phase::Kind;
  // A short zoom at the end would not repay starting a map.
  const double share = length_ > 1.5 * kGlideDoublings ? kGlideDoublings / length_ : 1;
  if (share == 1) {
    phases_ = {{glide, 0, 1}};
  } else if (doublings_ > 0) {
    phases_ = {{glide, 0, share}, {zoom, share, 1}};
  } else {
    phases_ = {{zoom, 0, 1 - share, true}, {glide, 1 - share, 1}};
  }
}

void Move::plan_crossing(double top) {
  using enum Phase::Kind;
  top_ = top;
  rise_ = std::min(kCrossingRise, std::min(doublings_, 0.0) - top);
  const double out = -top - rise_;
  const double in = doublings_ - top - rise_;
  length_ = out + 4 * rise_ + in;
  // Shorter zooms than this are the rounding of no zoom at all.
  constexpr double kLeast = 1e-9;
  const double begin = out > kLeast ? out / length_ : 0;
  const double end = in > kLeast ? 1 - in / length_ : 1;
  if (begin > 0) phases_.push_back({zoom, 0, begin, true});
  phases_.push_back({across, begin, end});
  if (end < 1) phases_.push_back({zoom, end, 1});
}

const Move::Phase& Move::phase_at(double position) const {
  return *std::ranges::lower_bound(phases_, std::min(position, 1.0), {}, &Phase::end);
}

double Move::doublings_at(double position) const {
  if (rise_ == 0) return position * doublings_;
  const Phase& phase = phase_at(position);
  if (phase.kind == Phase::Kind::zoom)
    return phase.is_at_start ? -position * length_ : doublings_ - (1 - position) * length_;
  const double from_middle = 2 * (position - phase.begin) / (phase.end - phase.begin) - 1;
  return top_ + rise_ * from_middle * from_middle;
}

double Move::depth_at(double position) const { return from_zoom_.log2() + doublings_at(position); }

DecimalComplex Move::center_at(double position, FloatExp zoom) const {
  const Phase& phase = phase_at(position);
  if (phase.kind == Phase::Kind::zoom) return phase.is_at_start ? from_center_ : to_center_;

  const double along = (position - phase.begin) / (phase.end - phase.begin);
  // The centre is `share` of the gap away from one of the keys.
  bool is_from_start = along < 0.5;
  double share = 0;
  if (phase.kind == Phase::Kind::across) {
    const double near = std::min(along, 1 - along);
    share = near * near * (3 - 2 * near);
  } else {
    is_from_start = doublings_ < 0;
    const double left = is_from_start ? along : 1 - along;
    const double span = std::abs(doublings_) * (phase.end - phase.begin);
    // A pan is steady. With a zoom, the deeper key comes gently to rest on the screen.
    share =
        std::exp2(-span * (1 - left)) * std::pow(left, 1 + std::min(span / kGlideDoublings, 1.0));
  }
  const DecimalComplex& base = is_from_start ? from_center_ : to_center_;
  const double step = is_from_start ? share : -share;
  const FloatExp pixel = FloatExp(4 / static_cast<double>(to_.image.height) / kMaxStretch) / zoom;
  return {add_to_decimal(base.re, gap_re_ * step, pixel),
          add_to_decimal(base.im, gap_im_ * step, pixel)};
}

std::optional<std::int64_t> Move::limit_at(double position) const {
  const auto& first = from_.fractal.max_iter;
  const auto& second = to_.fractal.max_iter;
  // Each side of a crossing is a dive to its own key.
  const Phase& phase = phase_at(position);
  if (rise_ > 0 && phase.kind == Phase::Kind::zoom) return phase.is_at_start ? first : second;
  return first && second ? std::max(first, second) : std::nullopt;
}

Scene Move::scene_at(double position) const {
  if (position == 0 || position == 1) return position == 0 ? from_ : to_;
  Scene scene = tween(from_, to_, position);
  renew_fit(scene);
  const FloatExp zoom = from_zoom_ * FloatExp::exp2(doublings_at(position));
  scene.view.span.reset();
  scene.view.zoom = to_decimal(zoom);
  if (deforms_ || from_.view.center != to_.view.center)
    scene.view.center = center_at(position, zoom);
  scene.fractal.max_iter = limit_at(position);
  return scene;
}

}  // namespace esc
