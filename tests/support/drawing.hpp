// Whole pictures in memory, row by row.
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "kernel/isa.hpp"
#include "scene/scene.hpp"

namespace esc::test {

using Counts = std::vector<std::int64_t>;

Counts counts_of(const Scene& scene, Isa isa = Isa::automatic);
/// The scene's `field`, smooth or distance.
std::vector<double> field_of(const Scene& scene, Isa isa = Isa::automatic);
/// R, G and B of each pixel.
std::vector<std::uint8_t> pixels_of(const Scene& scene, Isa isa = Isa::automatic);
/// Where the pixels are, in doubles.
std::vector<std::complex<double>> points_of(const Scene& scene);

std::int64_t differences(const Counts& a, const Counts& b);
/// How many different values there are: a view with just one would test little.
std::int64_t variety(Counts counts);

}  // namespace esc::test
