#include "support/scenes.hpp"

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "find/minibrot.hpp"
#include "import/palette_file.hpp"
#include "scene/settings.hpp"

namespace esc::test {

Scene scene_with(std::string_view settings, Scene base) {
  Settings list;
  for (const std::string_view word : words_of(settings)) {
    const std::size_t equals = word.find('=');
    list.emplace_back(word.substr(0, equals), word.substr(equals + 1));
  }
  apply_settings(base, list, {}, load_palette);
  return base;
}

Scene beside_minibrot(const std::string& depth, const std::string& place) {
  const Minibrot minibrot = find_minibrot(scene_with(place + " size=64x64 span=" + depth), {});
  Scene scene = scene_with("size=64x64 bailout=1e9");
  scene.fractal.power = minibrot.scene.fractal.power;
  const FloatExp size = minibrot.nucleus.size;
  scene.view.center = {add_to_decimal(minibrot.nucleus.c.re, size * 0.9, size * 1e-3),
                       add_to_decimal(minibrot.nucleus.c.im, size * -1.3, size * 1e-3)};
  scene.view.span = to_decimal(size * 6, 3);
  scene.fractal.max_iter = 40 * minibrot.nucleus.period;
  return scene;
}

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

Listener::Listener() {
  control.on_warning = [this](const std::string& text) { warnings += text + '\n'; };
}

std::vector<std::string> words(std::string_view line) {
  const auto views = words_of(line);
  return {views.begin(), views.end()};
}

std::string as_windows_text(std::string_view ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char c : replace_all(ascii, "\n", "\r\n")) bytes += {c, '\0'};
  return bytes;
}

}  // namespace esc::test
