// A whole image in memory as a PNG: the same bytes as when it is streamed.
#pragma once

#include <cstddef>
#include <string>

#include "image/image_spec.hpp"

namespace esc {

/// `pixels` holds rgb8 or rgb16 rows with no gaps. Bands are compressed in parallel.
///
///     encode_png({.width = w, .height = h, .scene = to_toml(scene)}, pixels.data())
std::string encode_png(const ImageSpec& spec, const std::byte* pixels);

/// Replaces `path` only with a complete file.
void write_png(const std::string& path, const ImageSpec& spec, const std::byte* pixels);

}  // namespace esc
