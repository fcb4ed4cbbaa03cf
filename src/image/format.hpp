// The kinds of image file, and what each can hold.
#pragma once

#include <optional>
#include <string>

#include "image/band_codec.hpp"
#include "image/image_spec.hpp"

namespace esc {

enum class Format { png, ppm, npy, tiff, jpeg, bmp, tga, dzi, exr };

/// By the extension, in any letter case.
std::optional<Format> format_named_by(const std::string& path);

/// As format_named_by, but a stream with no extension takes PPM. Throws InputError.
Format format_of(const std::string& path);

/// Whether a file of this format is its bands laid end to end, between a header and a trailer. The
/// others are converted from PNG bands once all are there.
bool holds_bands(Format format);
Codec codec_of(Format format);

/// Throws InputError for an image that the format can't hold.
void check_limits(Format format, const ImageSpec& spec);

/// What precedes the bands, in a format that holds them.
std::string header_of(Format format, const ImageSpec& spec);

}  // namespace esc
