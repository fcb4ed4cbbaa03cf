#include "image/tiff.hpp"

#include <tiffio.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <memory>
#include <string>

#include "base/error.hpp"
#include "image/icc_profile.hpp"

namespace esc {
namespace {

/// The file as libtiff sees it. While `skipping`, its writes only move the position, so libtiff
/// learns where each strip lies without the strip being copied.
struct Device {
  const File& file;
  std::uint64_t position = 0;
  std::uint64_t size = 0;
  bool skipping = false;
  std::exception_ptr error{};  ///< which can't be thrown through libtiff's C frames
};

tmsize_t device_write(thandle_t handle, void* data, tmsize_t size) {
  auto& device = *static_cast<Device*>(handle);
  const Bytes bytes(static_cast<const std::byte*>(data), static_cast<std::size_t>(size));
  try {
    if (!device.skipping && !device.error) device.file.write_at(device.position, bytes);
  } catch (...) {
    device.error = std::current_exception();  // libtiff would print, if told
  }
  device.position += bytes.size();
  device.size = std::max(device.size, device.position);
  return size;
}

toff_t device_seek(thandle_t handle, toff_t offset, int whence) {
  auto& device = *static_cast<Device*>(handle);
  if (whence == SEEK_CUR) offset += device.position;
  if (whence == SEEK_END) offset += device.size;
  return device.position = offset;
}

TIFF* open_device(Device& device, bool big) {
  return TIFFClientOpen(
      device.file.name().c_str(), big ? "w8l" : "wl", &device,
      [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; }, device_write, device_seek,
      [](thandle_t) { return 0; },
      [](thandle_t handle) -> toff_t { return static_cast<Device*>(handle)->size; }, nullptr,
      nullptr);
}

bool describe(TIFF* tiff, const ImageSpec& spec) {
  const auto set = [tiff](ttag_t tag, auto... values) {
    return TIFFSetField(tiff, tag, values...) == 1;
  };
  const std::string profile = srgb_icc_profile();
  const auto strip_rows = static_cast<std::uint32_t>(spec.rows_in(0));
  return set(TIFFTAG_IMAGEWIDTH, static_cast<std::uint32_t>(spec.width)) &&
         set(TIFFTAG_IMAGELENGTH, static_cast<std::uint32_t>(spec.height)) &&
         set(TIFFTAG_ROWSPERSTRIP, strip_rows) && set(TIFFTAG_SAMPLESPERPIXEL, 3) &&
         set(TIFFTAG_BITSPERSAMPLE, spec.format == PixelFormat::rgb16 ? 16 : 8) &&
         set(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB) &&
         set(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) &&
         set(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT) &&
         set(TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE) &&
         set(TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL) &&
         // Baseline TIFF requires a resolution; 72 is what programs assume when there is none.
         set(TIFFTAG_XRESOLUTION, spec.dpi > 0 ? spec.dpi : 72.0) &&
         set(TIFFTAG_YRESOLUTION, spec.dpi > 0 ? spec.dpi : 72.0) &&
         set(TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH) &&
         set(TIFFTAG_ICCPROFILE, static_cast<std::uint32_t>(profile.size()), profile.data());
}

}  // namespace

void finish_tiff(const File& file, const ImageSpec& spec, std::span<const BandRecord> strips,
                 TiffKind kind) {
  std::uint64_t size = std::uint64_t{1} << 16U;  // more than the header, tags and profile
  std::size_t largest = 0;
  for (const BandRecord& strip : strips) {
    size += strip.size + std::uint64_t{8};  // with its offset and length
    largest = std::max<std::size_t>(largest, strip.size);
  }
  Device device{file};
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff(
      open_device(device, kind == TiffKind::big || size >> 32U != 0), TIFFClose);
  bool good = tiff && describe(tiff.get(), spec);

  device.size = kTiffHeaderBytes;
  device.skipping = true;
  Buffer unread;
  void* stand_in = unread.take(largest).data();
  for (std::uint32_t i = 0; good && i < strips.size(); ++i) {
    good = TIFFWriteRawStrip(tiff.get(), i, stand_in, strips[i].size) == strips[i].size;
  }
  device.skipping = false;
  good = good && TIFFFlush(tiff.get()) == 1;
  tiff.reset();
  if (device.error) std::rethrow_exception(device.error);
  if (!good) fail("libtiff could not write the directory of {}", file.name());
}

}  // namespace esc
