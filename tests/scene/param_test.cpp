// The setting "param", in flags and in scene files.
#include "import/load_scene.hpp"
#include "scene/command_line.hpp"
#include "scene/scene_toml.hpp"
#include "scene/settings.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

Scene with_param(const std::string& text) {
  Scene scene;
  apply_settings(scene, {{"param", text}});
  return scene;
}

Scene with_constants() {
  return scene_with(
      "formula=z^2+wc+k*zprev start=t param=w=0.4,0.6 param=t=exp(i*pi/5) "
      "param=k=-0.250000000000000000000000000001");
}

}  // namespace

TEST_CASE("a constant's value is kept as an expression, with every digit") {
  for (const auto& [text, kept] : Cases{{"k=-0.25", "-0.25"},
                                        {" K = 0.4 + 0.6i ", "0.4 + 0.6i"},
                                        {"k=0.4,-0.6", "0.4-0.6i"},
                                        {"k=(1e-3, 2e-3)", "1e-3+2e-3i"},
                                        {"k=0.5 -0.25", "0.5-0.25i"},
                                        {"k=0.5 - 0.25", "0.5 - 0.25"},
                                        {"k=1+2j", "1+2i"},
                                        {"k=Re = 1 Im = 2", "1+2i"},
                                        {"k=\u22120.743 643 887", "-0.743643887"},
                                        {"k=\u03C0/3", "pi/3"},
                                        {"k=e", "e"}}) {
    CAPTURE(text);
    const Scene scene = with_param(text);
    CHECK(scene.fractal.params.at("k") == kept);
    CHECK(scene_from_toml(to_toml(scene)) == scene);
  }
}

TEST_CASE("a bad constant is refused with the cause") {
  for (const auto& entry : Cases{{"k", "NAME=VALUE"},
                                 {"k=", "NAME=VALUE"},
                                 {"=1", "not a name"},
                                 {"1k=1", "not a name"},
                                 {"k_1=1", "not a name"},
                                 {std::string(33, 'k') + "=1", "over 32"},
                                 {"PI=3", "built-in name"},
                                 {"ln=3", "built-in name"},
                                 {"auto=3", "built-in name"},
                                 {"c=3", "--julia"},
                                 {"iz=3", "already means i*z"},
                                 {"e1=3", "exponent"},
                                 {"k=z^0", "'z' is not constant"},
                                 {"k=2w", "another --param"},
                                 {"k=1/0", "not finite"},
                                 {"k=1e999", "does not fit"},
                                 {"k=-0,75", "ambiguous"},
                                 {"k=0." + std::string(4000, '1'), "limit is 4000"}}) {
    CHECK_THAT(refusal([&] { with_param(entry.first); }), ContainsSubstring(entry.second));
  }
  std::string many;
  for (int k = 0; k < 64; ++k) many += fmt::format("param=k{}=1 ", k);
  CHECK(scene_with(many).fractal.params.size() == 64);
  CHECK_THAT(refusal([&] { scene_with(many + "param=w=1"); }), ContainsSubstring("at most 64"));
}

TEST_CASE("a constant overrides only its own name, and the last value counts") {
  const Scene base = scene_with("formula=az+b param=a=1 param=b=2");
  CHECK(scene_with("param=B=5 param=b=3", base) == scene_with("formula=az+b param=b=3 param=a=1"));
  CHECK(scene_with("formula=az param=b=none", base) == scene_with("formula=az param=a=1"));
  CHECK_THAT(refusal([&] { scene_with("param=b=none", base); }), ContainsSubstring("unknown"));
}

TEST_CASE("a constant that may be a slip gets a warning") {
  const auto warnings_of = [](const Settings& settings) {
    Listener listener;
    Scene scene = with_constants();
    apply_settings(scene, settings, listener.control);
    return listener.warnings;
  };
  CHECK(warnings_of({{"param", "t=1"}, {"param", "w=0.4,0.6"}}).empty());
  CHECK(warnings_of({{"formula", "tricorn"}}).empty());
  CHECK_THAT(warnings_of({{"param", "q=1"}}), ContainsSubstring("--param q has no effect"));
  CHECK_THAT(warnings_of({{"param", "k=0,5"}}), ContainsSubstring("imaginary part"));
}

TEST_CASE("a version 2 scene file opens, and is what we write for constants") {
  const Scene scene = with_constants();
  CHECK(load_scene(fixture("scene-v2.toml")) == scene);
  CHECK(to_toml(scene) == read_file(fixture("scene-v2.toml")));
  Scene again;
  apply_settings(again, settings_of(scene));
  CHECK(again == scene);
  CHECK_THAT(command_line("render", scene), ContainsSubstring("--param 't=exp(i*pi/5)'"));
}

TEST_CASE("a scene file gives constants in any of TOML's ways") {
  for (const char* text : {"[fractal]\nparam.k = -0.25\nparam.W = '0.4,0.6'",
                           "[fractal]\nparam = {k = -0.25, w = [0.4, 0.6]}",
                           "[fractal]\nparam = ['k=-0.25', 'w=0.4+0.6i']",
                           "[fractal.param]\nk = '-0.25'\nw = '0.4+0.6i'"}) {
    CHECK(scene_from_toml(text) == scene_with("param=k=-0.25 param=w=0.4+0.6i"));
  }
  for (const auto& entry : Cases{{"[fractal.param]\nk = 'z'\nw = 1", "line 2: param: k"},
                                 {"[params]\nk = 1", "param.NAME = VALUE"}}) {
    CHECK_THAT(refusal([&] { scene_from_toml(entry.first); }), ContainsSubstring(entry.second));
  }
}

TEST_CASE("a flag gives the constant that a file lacks, or has wrong") {
  for (const std::string line : {"", "param.k = '1/0'"}) {
    const std::string text = "[fractal]\nformula = 'kz'\n" + line;
    CHECK_THROWS_AS(scene_from_toml(text), InputError);
    CHECK(scene_from_bytes(text, "a.toml", {}, {{"param", "k=2"}}) ==
          scene_with("formula=kz param=k=2"));
  }
}

}  // namespace esc::test
