#include "image/font_file.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <set>

#include "base/byte_order.hpp"
#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

constexpr std::array kFontNames{
    "DejaVuSans.ttf"sv,     "LiberationSans-Regular.ttf"sv, "NotoSans-Regular.ttf"sv,
    "NotoSans[wght].ttf"sv, "NotoSans[wdth,wght].ttf"sv,    "Helvetica.ttc"sv,
    "Arial.ttf"sv,
};
constexpr std::size_t kMaxFontBytes = std::size_t{256} << 20;

/// The first font's tables, by their tags. Reading past the end of anything throws out_of_range.
class Tables {
 public:
  explicit Tables(std::string_view file) {
    const std::string_view font = file.substr(file.starts_with("ttcf") ? u32(file, 12) : 0);
    for (std::size_t k = 0; k < u16(font, 4); ++k) {
      const std::string_view entry = part(font, 12 + 16 * k, 16);
      tables_[entry.substr(0, 4)] = part(file, u32(entry, 8), u32(entry, 12));
    }
  }

  /// Follows the offsets that lead to each glyph's width and outline.
  void check() const {
    const std::size_t glyphs = u16(tables_.at("maxp"), 4);
    part(tables_.at("hmtx"), 0, 2 * (u16(tables_.at("hhea"), 34) + glyphs));
    const std::string_view cmap = tables_.at("cmap");
    for (std::size_t k = 0; k < u16(cmap, 2); ++k) {
      const std::size_t start = u32(cmap, 8 + 8 * k);
      const std::size_t format = u16(cmap, start);
      if (format == 12 || format == 13) part(cmap, start + 16, 12 * u32(cmap, start + 12));
      if (format == 4) part(cmap, start + 16, 4 * u16(cmap, start + 6));
    }
    const bool long_offsets = u16(tables_.at("head"), 50) != 0;
    if (!tables_.contains("glyf")) return;
    const std::string_view loca = tables_.at("loca");
    for (std::size_t k = 0; k <= glyphs; ++k) {
      part(tables_.at("glyf"), long_offsets ? u32(loca, 4 * k) : 2 * u16(loca, 2 * k), 0);
    }
  }

 private:
  static std::string_view part(std::string_view bytes, std::size_t start, std::size_t size) {
    if (bytes.substr(start).size() < size) throw std::out_of_range("a font's table");
    return bytes.substr(start, size);
  }
  static std::size_t u32(std::string_view bytes, std::size_t start) {
    return load_u32(bytes_of(part(bytes, start, 4)).data());
  }
  static std::size_t u16(std::string_view bytes, std::size_t start) {
    const Bytes two = bytes_of(part(bytes, start, 2));
    return 256 * std::to_integer<std::size_t>(two[0]) + std::to_integer<std::size_t>(two[1]);
  }

  std::map<std::string_view, std::string_view> tables_;
};

}  // namespace

std::vector<std::string> system_font_folders() {
  std::vector<std::string> folders{"/usr/share/fonts", "/usr/local/share/fonts",
                                   "/System/Library/Fonts", "/Library/Fonts"};
  if (const char* home = std::getenv("HOME")) {
    for (const char* below : {"/.local/share/fonts", "/.fonts", "/Library/Fonts"}) {
      folders.push_back(std::string(home) + below);
    }
  }
  if (const char* shared = std::getenv("XDG_DATA_DIRS")) {
    for (const std::string_view folder : words_of(shared, ":")) {
      folders.push_back(std::string(folder) + "/fonts");
    }
  }
  return folders;
}

std::vector<std::string> find_font_files(const std::vector<std::string>& folders) {
  std::set<std::pair<std::ptrdiff_t, std::string>> ranked;
  for (const std::string& folder : folders) {
    std::error_code error;
    fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied,
                                           error);
    for (; !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
      const std::ptrdiff_t rank =
          std::ranges::find(kFontNames, entry->path().filename().string()) - kFontNames.begin();
      if (rank < std::ssize(kFontNames)) ranked.emplace(rank, entry->path());
    }
  }
  std::vector<std::string> paths;
  paths.reserve(ranked.size());
  for (const auto& [rank, path] : ranked) paths.push_back(path);
  return paths;
}

std::string read_font_file(const std::string& path) {
  File::open_to_read(path);  // refuses a folder or a device
  const std::string tag = read_file_start(path, 4);
  if (tag != "\0\1\0\0"sv && tag != "true" && tag != "OTTO" && tag != "ttcf") {
    refuse("{} is no TrueType or OpenType font", path);
  }
  std::string bytes = read_file_start(path, kMaxFontBytes);
  try {
    Tables(bytes).check();
  } catch (const std::out_of_range&) {
    refuse("the font {} is cut short or damaged", path);
  }
  return bytes;
}

}  // namespace esc
