// Turns what a user asks for into a Film: times its moves, and picks the method for each part.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "zoom/film.hpp"

namespace esc {

/// What is left empty is chosen to suit the scene.
struct FilmRequest {
  std::optional<std::string> from_zoom{};
  std::optional<std::int64_t> frames{};
  std::optional<double> duration{};
  std::optional<double> sound_seconds{};  ///< the whole length, if nothing else gives one
  double fps = 30;
  double hold = 0;  ///< seconds
  bool reverse = false;
  bool ease = false;
  double spin = 0;
  double cycle = 0;
  std::optional<Method> method{};
  double motion_blur = 0;
  bool caption = false;
  bool has_saved_map = false;
};

/// A straight dive to the scene, whose stretch must be in numbers. Throws InputError.
Film plan_film(const Scene& scene, const FilmRequest& request, const Control& control);

/// A film through two or more keys, likewise. One key alone is the end of a straight dive.
Film plan_film(std::vector<Key> keys, const FilmRequest& request, const Control& control);

}  // namespace esc
