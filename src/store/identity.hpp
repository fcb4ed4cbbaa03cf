// Which job some stored work belongs to. Every journal and shard, of a still or of a film, carries
// one, and this file alone decides whether two pieces of work may be put together.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "store/shard.hpp"

namespace esc {

struct Identity {
  Scene scene;
  /// What else decides the bytes, such as a still's compression or a film's motion, by name.
  std::map<std::string, std::string> options{};
  std::optional<Shard> shard{};
  std::int64_t max_iter = 0;  ///< with `auto` resolved; 0 where that is not known
  /// Whether the scene's fit was asked for as automatic, and has become numbers since.
  bool was_fitted = false;

  // Work that differs only in these can be put together, but may not match to the last bit.
  std::string release = ESCAPADE_VERSION;
  bool fused = true;  ///< whether the kernels had FMA

  /// The absolute path of the sound that a film's shards get when they are merged. It has no
  /// bearing on the work itself.
  std::optional<std::string> audio{};

  /// "none" if it is not set.
  [[nodiscard]] std::string option(const std::string& name) const;
  /// The options and the shard.
  [[nodiscard]] std::map<std::string, std::string> all_options() const;
  /// "fused" or "unfused"
  [[nodiscard]] const char* arithmetic() const { return fused ? "fused" : "unfused"; }
};

/// Takes for an automatic fit, and interior, what they came to in earlier work on the scene.
void adopt_fit(Scene& scene, const Identity& earlier);

/// Why the two can't go into one output, as "size is 8x6, not 4x3"; empty if they can.
std::string differences(const Identity& found, const Identity& expected);
/// Why they might not match to the last bit, as "rendered by Escapade 1.0.0, not 1.1.0"; or empty.
std::string slight_differences(const Identity& found, const Identity& expected);
/// Warns if there are slight differences. `subject` names what was found, as "the saved work".
void warn_of_slight_differences(const std::string& subject, const Identity& found,
                                const Identity& expected, const Control& control);

}  // namespace esc
