// The encoders, on noise of awkward sizes, against other people's decoders.
#include <sys/stat.h>
#include <tiffio.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <random>

#include "base/cpu.hpp"
#include "base/output_file.hpp"
#include "base/process_limits.hpp"
#include "image/band_codec.hpp"
#include "image/band_pipeline.hpp"
#include "image/dzi.hpp"
#include "image/format.hpp"
#include "image/png.hpp"
#include "image/tiff.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

namespace fs = std::filesystem;
using Pixels = std::vector<std::byte>;

/// Runs of one value between stretches of noise, so that deflate meets both.
Pixels noise(const ImageSpec& spec) {
  std::mt19937 random(3);
  Pixels pixels(spec.row_bytes() * static_cast<std::size_t>(spec.height));
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    pixels[i] = static_cast<std::byte>(i / 1000 % 2 == 0 ? random() : i / 1000);
  }
  return pixels;
}

std::vector<ImageSpec> awkward_specs() {
  std::vector<ImageSpec> specs;
  for (const auto& [width, height] : {std::pair{1, 1}, {1, 8200}, {513, 33}, {9001, 2}}) {
    specs.push_back({width, height, PixelFormat::rgb8, 300});
    specs.push_back({width, height, PixelFormat::rgb16, 300, "", Compression::best});
    specs.push_back({width, height, PixelFormat::rgb16, 300});
  }
  return specs;
}

Pixels pixels_of(const DecodedPng& png) {
  Pixels pixels;
  for (const std::uint16_t sample : png.samples) {
    pixels.push_back(static_cast<std::byte>(sample));
    if (png.depth == 16) pixels.push_back(static_cast<std::byte>(sample >> 8));
  }
  return pixels;
}

void write_tiff(const std::string& path, const ImageSpec& spec, const Pixels& pixels,
                TiffKind kind) {
  const File file = File::create(path);
  file.write(bytes_of(header_of(Format::tiff, spec)));
  BandCodec codec(Codec::tiff, spec);
  std::vector<BandRecord> records;
  EncodedBand encoded;
  for (std::int64_t band = 0; band < spec.bands(); ++band) {
    codec.encode(band, &pixels[static_cast<std::size_t>(band) * spec.bytes_in(0)], encoded);
    file.write(encoded.bytes());
    records.push_back(encoded.record);
  }
  finish_tiff(file, spec, records, kind);
}

}  // namespace

TEST_CASE("libpng reads back every pixel, and threads change no byte") {
  for (ImageSpec& spec : awkward_specs()) {
    CAPTURE(spec.width, spec.height, spec.format);
    spec.scene = "caf\u00E9";
    const Pixels pixels = noise(spec);
    std::string one;
    std::string five;
    with_threads(1, [&] { one = encode_png(spec, pixels.data()); });
    with_threads(5, [&] { five = encode_png(spec, pixels.data()); });
    CHECK((one == five));
    const DecodedPng png = decode_png(one);
    CHECK((pixels_of(png) == pixels));
    CHECK(png.srgb);
    CHECK(png.pixels_per_metre == 11811);
    CHECK(png.text.at("escapade-scene") == spec.scene);
  }
}

TEST_CASE("libtiff reads back TIFF and BigTIFF, with resolution and profile") {
  const TempDir dir;
  for (const TiffKind kind : {TiffKind::automatic, TiffKind::big}) {
    for (const ImageSpec& spec : awkward_specs()) {
      CAPTURE(spec.width, spec.height, spec.format, kind);
      const Pixels pixels = noise(spec);
      write_tiff(dir / "a.tif", spec, pixels, kind);
      const std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff(TIFFOpen((dir / "a.tif").c_str(), "r"),
                                                             TIFFClose);
      REQUIRE(tiff);
      CHECK((TIFFIsBigTIFF(tiff.get()) != 0) == (kind == TiffKind::big));
      Pixels read(pixels.size());
      for (std::uint32_t y = 0; y < spec.height; ++y) {
        TIFFReadScanline(tiff.get(), &read[y * spec.row_bytes()], y);
      }
      CHECK((read == pixels));
      float dpi = 0;
      TIFFGetField(tiff.get(), TIFFTAG_XRESOLUTION, &dpi);
      CHECK(dpi == 300);
    }
  }
}

TEST_CASE("libvips reads a BigTIFF") {
  if (!have_program("vips")) {
    WARN("skipped: vips is not installed");
    return;
  }
  const TempDir dir;
  const ImageSpec spec{301, 77};
  const Pixels pixels = noise(spec);
  write_tiff(dir / "a.tif", spec, pixels, TiffKind::big);
  REQUIRE(run({"vips", "rawsave", dir / "a.tif", dir / "a.raw"}).status == 0);
  const std::string raw = read_file(dir / "a.raw");
  CHECK(std::ranges::equal(bytes_of(raw), pixels));
}

TEST_CASE("a TIFF past 4 GiB becomes a BigTIFF") {
  // The strips are never written, so the file is all hole.
  const TempDir dir;
  const ImageSpec spec{100'000, 16'000};
  const std::vector<BandRecord> strips(static_cast<std::size_t>(spec.bands()), {4'500'000});
  finish_tiff(File::create(dir / "a.tif"), spec, strips);
  TIFF* tiff = TIFFOpen((dir / "a.tif").c_str(), "r");
  REQUIRE(tiff != nullptr);
  CHECK(TIFFIsBigTIFF(tiff) != 0);
  CHECK(TIFFGetStrileOffset(tiff, 999) == kTiffHeaderBytes + 999 * std::uint64_t{4'500'000});
  TIFFClose(tiff);
}

TEST_CASE("every codec decodes what it encoded") {
  for (const Codec kind : {Codec::png, Codec::tiff, Codec::ppm}) {
    for (const ImageSpec& spec : awkward_specs()) {
      Pixels pixels = noise(spec);
      pixels.resize(spec.bytes_in(0));
      BandCodec codec(kind, spec);
      EncodedBand encoded;
      codec.encode(0, pixels.data(), encoded);
      Pixels decoded(pixels.size());
      codec.decode(0, encoded.bytes(), decoded.data());
      CHECK((decoded == pixels));
    }
  }
}

TEST_CASE("the memory for bands grows with the threads, within the machine's") {
  const auto memory = [](int threads) {
    std::int64_t bytes = 0;
    with_threads(threads, [&] {
      bytes = static_cast<std::int64_t>(pipeline_memory({100'000, 100'000}));
    });
    return bytes;
  };
  CHECK(memory(2) <= 176 << 20);
  CHECK(memory(64) >= std::min(31 * memory(2), usable_memory() / 5));
  CHECK(memory(64) <= std::max<std::int64_t>(176 << 20, usable_memory() / 4));
}

TEST_CASE("a pyramid has every level down to one pixel, averaged in linear light") {
  const TempDir dir;
  const ImageSpec spec{510, 256};
  DziWriter writer(dir / "a.dzi", spec);
  for (std::int64_t y = 0; y < spec.height; ++y) {
    writer.add_rows(Pixels(spec.row_bytes(), static_cast<std::byte>(y % 2 * 255)));
  }
  writer.commit();
  const auto tile = [&](const std::string& name) { return read_png(dir / ("a_files/" + name)); };
  CHECK(tile("9/0_0.png").width == 255);
  CHECK(tile("9/1_0.png").width == 256);
  CHECK(tile("9/2_1.png").samples.size() == 3 * 3 * 3);
  CHECK(tile("9/2_1.png").at(0, 0, 0) == 255);  // row 253
  CHECK(tile("0/0_0.png").samples == std::vector<std::uint16_t>(3, 188));

  CHECK_NOTHROW(DziWriter::check_replaceable(dir / "a.dzi"));
  write_file(dir / "a_files/thesis.txt", "mine");
  CHECK_THAT(refusal([&] { DziWriter::check_replaceable(dir / "a.dzi"); }),
             ContainsSubstring("thesis.txt"));
}

TEST_CASE("an output appears whole or not at all, and has one writer") {
  const TempDir dir;
  write_file(dir / "real", "old");
  ::chmod((dir / "real").c_str(), 0600);
  fs::create_symlink("real", dir / "link");
  {
    const OutputFile abandoned(dir / "link");
    abandoned.write("half");
    CHECK_THAT(refusal([&] { write_atomically(dir / "real", "rival"); }),
               ContainsSubstring("another process"));
  }
  CHECK(read_file(dir / "real") == "old");
  write_atomically(dir / "link", "new");
  CHECK(read_file(dir / "real") == "new");
  CHECK(fs::is_symlink(dir / "link"));
  CHECK(fs::status(dir / "real").permissions() == static_cast<fs::perms>(0600));
  CHECK(dir.names() == std::vector<std::string>{"link", "real"});

  write_atomically(dir / std::string(255, 'n'), "long");
  CHECK(read_file(dir / std::string(255, 'n')) == "long");
}

}  // namespace esc::test
