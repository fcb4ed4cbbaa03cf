#include "store/identity.hpp"

#include <algorithm>

#include "import/location.hpp"
#include "scene/settings.hpp"

namespace esc {
namespace {

using Fields = std::map<std::string, std::string>;

Fields comparable_fields(const Identity& identity) {
  Fields fields = identity.all_options();
  Scene scene = identity.scene;
  scene.fractal = as_imported_now(scene.fractal);
  for (const auto& [key, value] : all_settings_of(scene)) {
    if (key == "param") continue;
    std::string& joined = fields[key];
    joined += joined.empty() ? value : " then " + value;
  }
  for (const auto& [name, value] : identity.scene.fractal.params) fields["param " + name] = value;
  return fields;
}

/// A deep centre has thousands of digits: show those around the first that differs.
std::string excerpt_beside(const std::string& value, const std::string& other) {
  constexpr std::size_t kShown = 60;
  if (value.empty()) return "not set";
  if (value.size() <= kShown) return value;
  const auto same =
      static_cast<std::size_t>(std::ranges::mismatch(value, other).in1 - value.begin());
  const std::size_t begin = same > kShown / 2 ? same - kShown / 2 : 0;
  return fmt::format("{}{}{}", begin > 0 ? "..." : "", value.substr(begin, kShown),
                     begin + kShown < value.size() ? "..." : "");
}

}  // namespace

std::string Identity::option(const std::string& name) const {
  const auto found = options.find(name);
  return found == options.end() ? "none" : found->second;
}

Fields Identity::all_options() const {
  Fields all = options;
  if (shard) all["shard"] = format_shard(*shard);
  return all;
}

void adopt_fit(Scene& scene, const Identity& earlier) {
  const Color& color = earlier.scene.color;
  if (scene.color.fit.is_automatic && earlier.was_fitted) scene.color.fit = color.fit;
  if (scene.color.interior == Interior::automatic && color.interior != Interior::period)
    scene.color.interior = color.interior;
}

std::string differences(const Identity& found, const Identity& expected) {
  Fields have = comparable_fields(found);
  Identity fitted = expected;
  adopt_fit(fitted.scene, found);
  Fields want = comparable_fields(fitted);
  for (const auto& field : want) have.try_emplace(field.first);
  std::string text;
  for (const auto& [key, value] : have) {
    const std::string& wanted = want[key];
    if (value == wanted) continue;
    text += fmt::format("{}{} is {}, not {}", text.empty() ? "" : "; ", key,
                        excerpt_beside(value, wanted), excerpt_beside(wanted, value));
  }
  // The limit is unknown, and 0, until the view has been probed.
  if (text.empty() && expected.max_iter != 0 && found.max_iter != expected.max_iter) {
    text = fmt::format("max-iter auto came to {}, not {}", found.max_iter, expected.max_iter);
    const std::string cause = slight_differences(found, expected);
    if (!cause.empty()) text += ", as it was " + cause;
  }
  return text;
}

std::string slight_differences(const Identity& found, const Identity& expected) {
  if (found.release != expected.release) {
    return fmt::format("rendered by Escapade {}, not {}", found.release, expected.release);
  }
  if (found.fused == expected.fused) return {};
  return fmt::format("rendered with {} multiply-add, not {} (see --isa)", found.arithmetic(),
                     expected.arithmetic());
}

void warn_of_slight_differences(const std::string& subject, const Identity& found,
                                const Identity& expected, const Control& control) {
  const std::string cause = slight_differences(found, expected);
  if (cause.empty()) return;
  control.warn(
      fmt::format("{} was {}, so some pixels may differ from a single run's", subject, cause));
}

}  // namespace esc
