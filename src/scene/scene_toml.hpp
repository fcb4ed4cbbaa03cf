// Our own scene file: the settings in TOML, under their sections.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "scene/settings.hpp"
#include "scene/toml_entries.hpp"

namespace esc {

/// The keyword of the uncompressed iTXt chunk in which a PNG carries its scene's TOML.
inline constexpr std::string_view kSceneChunkKeyword = "escapade-scene";

/// A scene file's text. Equal scenes give equal text, one setting to a line.
std::string to_toml(const Scene& scene);

/// Reads our own format; `name` is what errors call the text. Throws InputError.
Scene scene_from_toml(std::string_view text, const std::string& name = "scene");

/// Where some text came from, and what will become of its scene.
struct SceneSource {
  const std::string& name;
  const Control& control;
  /// What the caller sets afterwards, so that the file need not give it in a form that we can use.
  const Settings& overrides;

  /// `keys` are parted by spaces.
  [[nodiscard]] bool overrides_any(std::string_view keys) const;
  /// Whether the caller makes it a Julia set.
  [[nodiscard]] bool sets_julia() const;
};

/// As scene_from_toml, for a document that is parsed already.
Scene read_scene_toml(const std::vector<TomlEntry>& entries, const SceneSource& source);

}  // namespace esc
