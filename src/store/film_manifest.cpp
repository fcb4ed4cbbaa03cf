#include "store/film_manifest.hpp"

#include <charconv>

#include "base/text.hpp"
#include "scene/scene_toml.hpp"

namespace esc {
namespace {

constexpr std::string_view kMagic = "escapade film ";
/// Saved frames are trusted to match new ones, so a change to the resampling needs a new version.
constexpr int kVersion = 1;
/// It recorded neither itself nor its arithmetic.
constexpr const char* kFirstRelease = "1.0.0";
constexpr std::string_view kSceneMark = "\nscene:\n";

/// Every version begins with this line, so that a newer file is never taken for a damaged one.
void check_version(std::string_view text, const std::string& file) {
  if (!text.starts_with(kMagic)) refuse("{} is damaged", file);
  const std::string_view digits = text.substr(0, text.find('\n')).substr(kMagic.size());
  const std::int64_t version = whole_number(digits).value_or(0);
  if (version < 1) refuse("{} is damaged", file);
  if (version > kVersion) {
    refuse("{} has format version {}, and this release reads up to {}; use a newer Escapade", file,
           version, kVersion);
  }
}

/// A path may hold any byte, and a line's value no colon or line break, and no blank at its end.
std::string escape(std::string_view path) {
  std::string text;
  for (const char character : path) {
    const auto byte = static_cast<unsigned char>(character);
    const bool plain = byte > ' ' && byte <= '~' && byte != ':' && byte != '%';
    text += plain ? std::string(1, character) : fmt::format("%{:02X}", byte);
  }
  return text;
}

std::string unescape(std::string_view text, const std::string& file) {
  std::string path;
  for (std::size_t k = 0; k < text.size(); ++k) {
    auto byte = static_cast<unsigned char>(text[k]);
    if (byte == '%') {
      const char* digits = text.data() + k + 1;
      k += 2;
      if (k >= text.size() || std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2) {
        refuse("{} is damaged", file);
      }
    }
    path += static_cast<char>(byte);
  }
  return path;
}

}  // namespace

std::string film_manifest(const Identity& film) {
  std::string text = fmt::format("{}{}\nrelease: {}\narithmetic: {}", kMagic, kVersion,
                                 film.release, film.arithmetic());
  for (const auto& [name, value] : film.all_options()) text += fmt::format("\n{}: {}", name, value);
  if (film.audio) text += "\naudio: " + escape(*film.audio);
  return fmt::format("{}{}{}", text, kSceneMark, to_toml(film.scene));
}

Identity parse_film_manifest(std::string_view text, const std::string& file) {
  check_version(text, file);
  const std::size_t scene = text.find(kSceneMark);
  if (scene == text.npos) refuse("{} is damaged", file);
  const auto lines = split(text.substr(0, scene), '\n');
  Identity film{scene_from_toml(text.substr(scene + kSceneMark.size()), file)};
  film.release = kFirstRelease;
  for (std::size_t k = 1; k < lines.size(); ++k) {
    const auto parts = split(lines[k], ':');
    if (parts.size() != 2) refuse("{} is damaged", file);
    if (parts[0] == "release") {
      film.release = parts[1];
    } else if (parts[0] == "arithmetic") {
      film.fused = parts[1] == "fused";
    } else if (parts[0] == "shard") {
      film.shard = parse_shard(parts[1]);
    } else if (parts[0] == "audio") {
      film.audio = unescape(parts[1], file);
    } else {
      film.options.emplace(parts[0], parts[1]);
    }
  }
  return film;
}

}  // namespace esc
