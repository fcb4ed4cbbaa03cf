#include "zoom/film_manifest.hpp"

#include "base/text.hpp"
#include "render/manifest.hpp"
#include "scene/scene_file.hpp"

namespace esc {
namespace {

constexpr std::string_view kMagic = "escapade film ";
/// Saved frames are trusted to match new ones, so a change to the resampling needs a new version.
constexpr std::string_view kVersion = "1";
constexpr std::string_view kSceneMark = "\nscene:\n";

Manifest still_of(const Scene& scene) { return {.scene = scene, .toml = to_toml(scene)}; }

}  // namespace

std::string FilmManifest::option(const std::string& name) const {
  const auto found = options.find(name);
  return found == options.end() ? "none" : found->second;
}

FilmManifest manifest_of(const Film& film, const Encoding& encoding,
                         const std::optional<Shard>& shard) {
  FilmManifest manifest{film.scene, {}};
  const auto set = [&](const char* name, const auto& value) {
    manifest.options[name] = fmt::format("{}", value);
  };
  set("from-zoom", film.from_zoom);
  set("frames", film.moving_frames);
  set("held-frames", film.held_frames);
  set("reverse", film.reverse);
  set("ease", film.ease);
  set("spin", film.spin);
  set("cycle", film.cycle);
  set("method", film.method == Method::fast ? "fast" : "exact");
  if (!encoding.codec.empty()) {
    set("fps", film.fps);
    set("codec", encoding.codec);
    set("crf", encoding.crf);
  }
  if (shard) set("shard", fmt::format("{}/{}", shard->index, shard->count));
  return manifest;
}

std::string serialize(const FilmManifest& manifest) {
  std::string text = fmt::format("{}{}", kMagic, kVersion);
  for (const auto& [name, value] : manifest.options) text += fmt::format("\n{}: {}", name, value);
  return fmt::format("{}{}{}", text, kSceneMark, to_toml(manifest.scene));
}

FilmManifest parse_film_manifest(std::string_view text, const std::string& file) {
  const std::size_t scene = text.find(kSceneMark);
  if (!text.starts_with(kMagic) || scene == text.npos) refuse("{} is damaged", file);
  const auto lines = split(text.substr(0, scene), '\n');
  if (lines[0] != fmt::format("{}{}", kMagic, kVersion)) {
    refuse("{} is from a newer release of Escapade; use that one", file);
  }
  FilmManifest manifest{scene_from_toml(text.substr(scene + kSceneMark.size()), file), {}};
  for (std::size_t k = 1; k < lines.size(); ++k) {
    const auto parts = split(lines[k], ':');
    if (parts.size() != 2) refuse("{} is damaged", file);
    manifest.options.emplace(parts[0], parts[1]);
  }
  return manifest;
}

std::string differences(const FilmManifest& found, const FilmManifest& expected) {
  std::string text = differences(still_of(found.scene), still_of(expected.scene));
  auto names = found.options;
  names.insert(expected.options.begin(), expected.options.end());
  for (const auto& entry : names) {
    const std::string& name = entry.first;
    if (found.option(name) == expected.option(name)) continue;
    text += fmt::format("{}{} is {}, not {}", text.empty() ? "" : "; ", name,
                        excerpt(found.option(name)), excerpt(expected.option(name)));
  }
  return text;
}

FrameRange frames_of(const Shard& shard, std::int64_t frames) {
  return {frames * (shard.index - 1) / shard.count, frames * shard.index / shard.count};
}

}  // namespace esc
