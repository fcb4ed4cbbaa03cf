// The way from one key of a film to the next.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "base/float_exp.hpp"
#include "scene/scene.hpp"

namespace esc {

/// A depth is log2 of a zoom. Positions run from 0, at the first key, to 1.
class Move {
 public:
  /// A part of the move in which the camera does one thing.
  struct Phase {
    enum class Kind {
      zoom,    ///< about a centre that stays put
      glide,   ///< between the wider key's centre and the deeper key's, which is in its view
      across,  ///< over the top, between two places that are far apart
    };
    Kind kind = Kind::zoom;
    double begin = 0, end = 1;
    bool is_at_start = false;  ///< whether a zoom is about the first key's centre
  };

  /// The keys have no bounds, and their stretches are in numbers. They differ only in settings that
  /// can change in a film.
  Move(Scene from, Scene to);

  [[nodiscard]] const Scene& from() const { return from_; }
  [[nodiscard]] const Scene& to() const { return to_; }
  [[nodiscard]] const std::vector<Phase>& phases() const { return phases_; }
  /// How far the camera travels, counted in doublings.
  [[nodiscard]] double length() const { return length_; }
  /// Whether a point's orbit, or its place on the screen's rings, changes on the way.
  [[nodiscard]] bool deforms() const { return deforms_; }

  [[nodiscard]] double depth_at(double position) const;
  [[nodiscard]] Scene scene_at(double position) const;

 private:
  void plan_glide();
  void plan_crossing(double top);
  [[nodiscard]] const Phase& phase_at(double position) const;
  [[nodiscard]] double doublings_at(double position) const;
  [[nodiscard]] std::optional<std::int64_t> limit_at(double position) const;
  [[nodiscard]] DecimalComplex center_at(double position, FloatExp zoom) const;

  Scene from_, to_;
  DecimalComplex from_center_, to_center_;
  FloatExp gap_re_, gap_im_;  ///< from the first centre to the second
  FloatExp from_zoom_;
  double doublings_ = 0;  ///< from the first key's depth to the second's; negative if it is wider
  double length_ = 0;
  bool deforms_ = false;
  std::vector<Phase> phases_;
  /// Of a crossing: its widest view, in doublings from the first key, and how much deeper it starts
  /// and ends.
  double top_ = 0, rise_ = 0;
};

}  // namespace esc
