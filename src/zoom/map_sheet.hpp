// A saved map is a folder of sheets. A sheet holds one place at one resolution: a description, and
// a file for each strip. docs/maps.md describes the format.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "zoom/packed_strip.hpp"
#include "zoom/polar_grid.hpp"
#include "zoom/rings.hpp"

namespace esc {

class Sheet {
 public:
  /// One that suits films of the scene, in the map at `folder`. It is not written yet.
  Sheet(const std::string& folder, const Scene& scene);

  /// The whole ones, by name; none if there is no such folder. Throws InputError for a newer
  /// format, and for a folder that can't hold a map.
  static std::vector<Sheet> all_in(const std::string& folder, const Control& control);

  /// It has only the settings that decide the samples, and no depth.
  [[nodiscard]] const Scene& scene() const { return scene_; }
  [[nodiscard]] PolarGrid grid() const { return {scene_.image.width, scene_.image.height}; }
  [[nodiscard]] MapLayout layout() const;

  [[nodiscard]] bool is_of_place(const Scene& scene) const;
  /// Whether it has, or can have, what a film of the scene needs, apart from the resolution.
  [[nodiscard]] bool suits(const Scene& scene) const;

  [[nodiscard]] StripId id_of(int tier, std::int64_t index) const;
  [[nodiscard]] std::string path_of(const StripId& strip) const;

  /// Makes it ready for strips to be written. Throws InputError.
  void create() const;

 private:
  Sheet(const std::string& folder, Scene scene, std::string text);

  Scene scene_;
  std::string text_;
  std::uint32_t checksum_;
  std::string path_;
};

}  // namespace esc
