#include "support/files.hpp"

#include <png.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace esc::test {
namespace fs = std::filesystem;

TempDir::TempDir() : path_(fs::temp_directory_path() / "escapade-test-XXXXXX") {
  if (::mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot create " + path_);
}

TempDir::~TempDir() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string TempDir::operator/(std::string_view name) const { return fs::path(path_) / name; }

std::vector<std::string> TempDir::names() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(path_)) names.push_back(entry.path().filename());
  std::sort(names.begin(), names.end());
  return names;
}

std::string read_file(const std::string& path) {
  const std::ifstream in(path, std::ios::binary);
  if (!in) throw std::runtime_error("cannot read " + path);
  std::ostringstream contents;
  contents << in.rdbuf();
  return contents.str();
}

void write_file(const std::string& path, std::string_view contents) {
  std::ofstream out(path, std::ios::binary);
  if (!(out << contents).flush()) throw std::runtime_error("cannot write " + path);
}

std::string fixture(std::string_view name) {
  return fs::path(ESCAPADE_SOURCE_DIR) / "tests" / "fixtures" / name;
}

int DecodedPng::at(int column, int row, int channel) const {
  return samples.at((static_cast<std::size_t>(row) * width + column) * 3 + channel);
}

namespace {

[[noreturn]] void throw_png_error(png_structp /*png*/, png_const_charp message) {
  throw std::runtime_error(std::string("libpng: ") + message);
}

void read_from_view(png_structp png, png_bytep out, std::size_t size) {
  auto& rest = *static_cast<std::string_view*>(png_get_io_ptr(png));
  if (size > rest.size()) png_error(png, "the file ends early");
  std::memcpy(out, rest.data(), size);
  rest.remove_prefix(size);
}

struct PngReader {
  PngReader() = default;
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png, &info, nullptr); }

  png_structp png =
      png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, throw_png_error, throw_png_error);
  png_infop info = png_create_info_struct(png);
};

}  // namespace

DecodedPng decode_png(std::string_view bytes) {
  const PngReader reader;
  png_structp png = reader.png;
  png_infop info = reader.info;
  png_set_read_fn(png, &bytes, read_from_view);
  png_read_png(png, info, PNG_TRANSFORM_EXPAND | PNG_TRANSFORM_STRIP_ALPHA, nullptr);
  if (png_get_channels(png, info) != 3) png_error(png, "not an RGB image");

  DecodedPng image;
  image.width = static_cast<int>(png_get_image_width(png, info));
  image.height = static_cast<int>(png_get_image_height(png, info));
  image.depth = png_get_bit_depth(png, info);
  image.srgb = png_get_valid(png, info, PNG_INFO_sRGB) != 0;
  image.pixels_per_metre = png_get_pixels_per_meter(png, info);
  png_textp text = nullptr;
  const int texts = png_get_text(png, info, &text, nullptr);
  for (int i = 0; i < texts; ++i) image.text[text[i].key] = text[i].text;

  const std::size_t row_samples = static_cast<std::size_t>(image.width) * 3;
  image.samples.resize(row_samples * image.height);
  std::uint16_t* out = image.samples.data();
  for (int y = 0; y < image.height; ++y) {
    const png_byte* row = png_get_rows(png, info)[y];
    for (std::size_t i = 0; i < row_samples; ++i) {
      *out++ = image.depth == 8 ? row[i] : png_get_uint_16(row + 2 * i);
    }
  }
  return image;
}

DecodedPng read_png(const std::string& path) { return decode_png(read_file(path)); }

}  // namespace esc::test
