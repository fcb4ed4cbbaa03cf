// Films drawn in this process, and measures of their frames.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "scene/settings.hpp"
#include "zoom/film_plan.hpp"

namespace esc::test {

/// In rgb8.
using Pixels = std::vector<std::byte>;

/// A small view whose centre serves to any depth that a test needs.
Scene seahorse(const Settings& settings = {});

Pixels blank(const Scene& scene);
Pixels rendered(Scene scene, int aa = 1);
std::vector<Pixels> frames_of(const Film& film, std::int64_t first = 0,
                              const std::optional<std::string>& map = {});

double mean_of(const Pixels& pixels, int channel);
double mean_square_error(const Pixels& a, const Pixels& b);
double correlation(const Pixels& a, const Pixels& b);
/// How many decibels nearer to `render --aa 4` a frame is than a plain render.
double gain_over_render(const Pixels& frame, const Scene& scene);

}  // namespace esc::test
