#include "zoom/map_sheet.hpp"

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <utility>

#include "base/checksum.hpp"
#include "base/output_file.hpp"
#include "base/text.hpp"
#include "scene/fractal.hpp"
#include "scene/frame.hpp"
#include "scene/scene_toml.hpp"
#include "zoom/tween.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kMagic = "escapade map ";
/// It covers the strips' bytes, and the grid that PolarGrid and Rings lay for a size.
constexpr int kVersion = 1;
constexpr std::string_view kFolderPrefix = "sheet-";
constexpr const char* kDescription = "description";
/// A scratch file this old belongs to no living process.
constexpr std::chrono::hours kAbandonedAfter{1};

Scene sampled_part_of(const Scene& scene) {
  Scene part{.fractal = scene.fractal,
             .view = {},
             .color = {},
             .image = {.width = scene.image.width,
                       .height = scene.image.height,
                       .aa = map_aa_of(scene.image)},
             .precision = scene.precision,
             .shortcuts = scene.shortcuts};
  part.fractal.max_iter.reset();
  part.view.center = frame_of(scene).center;
  if (const Stretch& stretch = scene.view.stretch; stretch.factor != 1)
    part.view.stretch = {stretch.factor, stretch.angle + scene.view.rotate};
  if (scene.color.coloring == Coloring::trap) part.color.coloring = Coloring::trap;
  if (shows_cycles(scene.color)) part.color.interior = Interior::multiplier;
  return part;
}

/// Every version begins with this line, so that a newer map is never taken for a damaged one.
void check_version(std::string_view text, const std::string& folder) {
  if (!text.starts_with(kMagic)) return;
  const std::int64_t version = whole_number(leading_digits(text.substr(kMagic.size()))).value_or(0);
  if (version > kVersion) {
    refuse(
        "the map {} has format version {}, and this release reads up to {}; use a newer Escapade",
        folder, version, kVersion);
  }
}

std::string name_ending(std::string_view text) {
  return fmt::format("-{:08x}", crc32_of(bytes_of(text)));
}

}  // namespace

Sheet::Sheet(const std::string& folder, const Scene& scene)
    : Sheet(folder, sampled_part_of(scene),
            fmt::format("{}{}\n{}", kMagic, kVersion, to_toml(sampled_part_of(scene)))) {}

Sheet::Sheet(const std::string& folder, Scene scene, std::string text)
    : scene_(std::move(scene)),
      text_(std::move(text)),
      checksum_(crc32_of(bytes_of(text_))),
      path_(fs::path(folder) / fmt::format("{}{}x{}{}", kFolderPrefix, scene_.image.width,
                                           scene_.image.height, name_ending(text_))) {}

std::vector<Sheet> Sheet::all_in(const std::string& folder, const Control& control) {
  std::error_code error;
  if (folder.empty() || (fs::exists(folder, error) && !fs::is_directory(folder, error)))
    refuse("--map needs the name of a folder, and {} is none", excerpt(folder));
  std::vector<fs::path> paths{fs::directory_iterator(folder, error), fs::directory_iterator()};
  std::ranges::sort(paths);
  std::vector<Sheet> sheets;
  for (const fs::path& path : paths) {
    const std::string name = path.filename();
    // Another process may be about to write the description.
    if (!name.starts_with(kFolderPrefix) || !fs::is_regular_file(path / kDescription, error))
      continue;
    const std::string text = read_file_start(path / kDescription, kMaxTextBytes);
    check_version(text, folder);
    if (!text.starts_with(kMagic) || !name.ends_with(name_ending(text))) {
      control.warn(
          fmt::format("{} is damaged, so its folder is not used; repeat the command that made it, "
                      "or delete that folder",
                      (path / kDescription).string()));
      continue;
    }
    sheets.push_back(
        {folder, scene_from_toml(text.substr(text.find('\n')), path / kDescription), text});
  }
  return sheets;
}

MapLayout Sheet::layout() const { return {1, frame_of(scene_).stretch, scene_.image.aa}; }

bool Sheet::is_of_place(const Scene& scene) const {
  return is_same_fractal(scene_.fractal, scene.fractal) &&
         is_same_point(frame_of(scene_).center, frame_of(scene).center);
}

bool Sheet::suits(const Scene& scene) const {
  const Coloring coloring = scene.color.coloring;
  const bool has_trap = scene_.color.coloring == Coloring::trap;
  // A look leaves the bailout to us, and is to need no new samples.
  const bool bailout_suits =
      !scene.fractal.bailout || scene.fractal.bailout == scene_.fractal.bailout;
  return is_of_place(scene) && is_same_stretch(scene_.view, scene.view) && bailout_suits &&
         coloring != (has_trap ? Coloring::stripe : Coloring::trap) &&
         (shows_cycles(scene_.color) || !shows_cycles(scene.color)) &&
         scene_.precision == scene.precision && scene_.shortcuts == scene.shortcuts;
}

StripId Sheet::id_of(int tier, std::int64_t index) const {
  const std::int64_t aa = scene_.image.aa;
  return {checksum_, tier, index, (grid().columns >> 2 * tier) * aa * aa * kStripRows};
}

std::string Sheet::path_of(const StripId& strip) const {
  return fmt::format("{}/{}_{}.strip", path_, strip.tier, strip.index);
}

void Sheet::create() const {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error) refuse("cannot make the folder {}: {}", path_, error.message());
  const std::string description = fs::path(path_) / kDescription;
  check_writable(description);
  if (!fs::exists(description, error) || read_file_start(description, kMaxTextBytes) != text_)
    write_shared_file(description, {bytes_of(text_)});
  const auto now = fs::file_time_type::clock::now();
  for (const auto& entry : fs::directory_iterator(path_, error)) {
    if (entry.path().extension() != ".tmp") continue;
    const auto written = entry.last_write_time(error);
    if (!error && now - written > kAbandonedAfter) fs::remove(entry, error);
  }
}

}  // namespace esc
