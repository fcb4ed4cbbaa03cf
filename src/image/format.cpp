#include "image/format.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>
#include <limits>
#include <string_view>

#include "base/error.hpp"
#include "base/output_file.hpp"
#include "image/png.hpp"
#include "image/tiff.hpp"

namespace esc {
namespace {

struct Extension {
  std::string_view text;
  Format format;
};

constexpr std::array<Extension, 11> kExtensions{{{".png", Format::png},
                                                 {".ppm", Format::ppm},
                                                 {".npy", Format::npy},
                                                 {".tif", Format::tiff},
                                                 {".tiff", Format::tiff},
                                                 {".jpg", Format::jpeg},
                                                 {".jpeg", Format::jpeg},
                                                 {".bmp", Format::bmp},
                                                 {".tga", Format::tga},
                                                 {".dzi", Format::dzi},
                                                 {".exr", Format::exr}}};

constexpr std::int64_t kLargestInt = std::numeric_limits<std::int32_t>::max();
constexpr std::size_t kLongestRow = std::size_t{1} << 30U;  // a band's size must fit 31 bits

std::string npy_header(const ImageSpec& spec) {
  constexpr std::size_t kPrefix = 10;
  std::string text =
      fmt::format("{{'descr': '<{}8', 'fortran_order': False, 'shape': ({}, {}), }}",
                  spec.format == PixelFormat::int64 ? 'i' : 'f', spec.height, spec.width);
  text.append(63 - (kPrefix + text.size()) % 64, ' ') += '\n';
  return std::string("\x93NUMPY\x01") + '\0' + static_cast<char>(text.size()) + '\0' + text;
}

}  // namespace

std::optional<Format> format_named_by(const std::string& path) {
  std::string lower = path;
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  for (const Extension& extension : kExtensions) {
    if (lower.ends_with(extension.text)) return extension.format;
  }
  return std::nullopt;
}

Format format_of(const std::string& path) {
  if (const auto format = format_named_by(path)) return *format;
  if (is_stream(path) && !std::filesystem::path(path).has_extension()) return Format::ppm;
  check_writable(path);
  refuse(
      "cannot tell the format of {} from its extension; use .png, .tif, .jpg, .ppm, .bmp, .tga, "
      ".dzi, .npy or .exr, or - for PPM on standard output",
      path);
}

bool holds_bands(Format format) {
  return format == Format::png || format == Format::ppm || format == Format::npy ||
         format == Format::tiff || format == Format::exr;
}

Codec codec_of(Format format) {
  switch (format) {
    case Format::ppm: return Codec::ppm;
    case Format::npy: return Codec::npy;
    case Format::tiff: return Codec::tiff;
    case Format::exr: return Codec::exr;
    default: return Codec::png;
  }
}

void check_limits(Format format, const ImageSpec& spec) {
  const auto name = std::ranges::find(kExtensions, format, &Extension::format)->text;
  const bool short_sides = format == Format::jpeg || format == Format::tga;
  // JPEG's header allows 65,535, but libjpeg, which most programs use, reads no more than 65,500.
  const std::int64_t longest = !short_sides             ? kLargestInt
                               : format == Format::jpeg ? 65'500
                                                        : 65'535;
  if (std::max(spec.width, spec.height) > longest) {
    refuse("a {} file's sides are at most {} pixels, and {}x{} is too large; use .png or .tif",
           name, longest, spec.width, spec.height);
  }
  if (spec.row_bytes() > kLongestRow) {
    refuse("a width of {} is too large: a row may take at most 1 GiB{}", spec.width,
           spec.aa > 1 ? "; use a lower --aa" : "");
  }
  if (holds_bands(format)) return;
  if (spec.format == PixelFormat::rgb16) {
    refuse("a {} file holds 8 bits a channel; use --depth 8, or .png, .tif or .ppm for 16", name);
  }
  // stb_image_write counts bytes in an int, and BMP pads its rows.
  if (format != Format::dzi && (3 * spec.width + 3) * spec.height > kLargestInt - 256) {
    refuse("a {} file is limited to about 715 megapixels, and {}x{} is too large; use .png or .tif",
           name, spec.width, spec.height);
  }
}

std::string header_of(Format format, const ImageSpec& spec) {
  switch (format) {
    case Format::png: return png_header(spec);
    case Format::npy: return npy_header(spec);
    case Format::tiff: return std::string(kTiffHeaderBytes, '\0');  // NOLINT(*-braced-init-list)
    case Format::ppm:
      return fmt::format("P6\n{} {}\n{}\n", spec.width, spec.height,
                         spec.format == PixelFormat::rgb16 ? 65535 : 255);
    default: return {};
  }
}

}  // namespace esc
