// What the page's requests do to a view: controls, the crop frame, the limit and pasted text.
#include "explore/view_state.hpp"

#include "base/text.hpp"
#include "explore/job.hpp"
#include "explore/pasted_text.hpp"
#include "explore/protocol.hpp"
#include "scene/command_line.hpp"
#include "scene/presets.hpp"
#include "scene/setting_table.hpp"
#include "support/catch.hpp"

namespace esc::explore {
namespace {

ViewState view_of(std::string_view words) { return state_from(settings_in(words)); }

std::string shown(const ViewState& state, std::string_view key) {
  const Settings settings = shown_settings(state);
  return std::ranges::find(settings, key, &Settings::value_type::first)->second;
}

TEST_CASE("each setting is offered to the page, and what its control shows can be entered again") {
  ViewState state = view_of("size=400x200 center=-0.5,0.25 zoom=8 output-size=4x8in");
  state.scene.fractal.params["k"] = "2";
  const std::string choices = choices_json(state);
  for (const Setting& setting : setting_table()) {
    const std::string key(setting.info.key);
    CAPTURE(key);
    CHECK_THAT(choices, ContainsSubstring(fmt::format(R"("key":"{}")", key)));
    const std::string value = shown(state, key);
    // The output has no field until one is chosen.
    CHECK(value.empty() == (key == "field"));
    ViewState again = state;
    if (is_output_setting(key)) {
      CHECK_NOTHROW(change_output(again, {{key, value}}));
      continue;
    }
    change_scene(again, {{key, value}}, Origin::typed, {});
    fit_to_window(again, 400, 200);
    CHECK(shown_settings(again) == shown_settings(state));
    for (const double end : {setting.slider.low, setting.slider.high}) {
      if (setting.slider.low == setting.slider.high) break;
      CHECK_NOTHROW(change_scene(again, {{key, fmt::format("{}", end)}}, Origin::typed, {}));
    }
  }
}

TEST_CASE("a poster is the largest part of the window with its shape") {
  for (const char* scale : {"zoom=2", "span=4"}) {
    const auto poster = [&](const char* size) {
      return frame_of(
          poster_of(view_of(fmt::format("size=400x200 {} output-size={}", scale, size))));
    };
    CHECK(poster("100x100").span().to_double() == Approx(2));
    CHECK(poster("800x400").span().to_double() == Approx(4));
    CHECK(poster("800x100").span().to_double() == Approx(4));
    CHECK(poster("100x400").zoom().to_double() == Approx(2));
  }
  ViewState state = view_of("size=400x200 span=4");
  change_output(state, {{"density", "250"}});
  CHECK(extras_of(state) == Settings{{"output-size", "1000x500"}});
  CHECK_THROWS_WITH(change_output(state, {{"size", "800"}}), ContainsSubstring("give the height"));
  CHECK(poster_of(state).image.width == 1000);
}

TEST_CASE("a poster keeps its framing in another window, and holds the whole set at home") {
  ViewState state = view_of("size=400x200 zoom=2 output-size=300x100");
  for (const auto& [width, height] : {std::pair(200, 700), {900, 100}, {400, 200}}) {
    fit_to_window(state, width, height);
    CHECK(state.scene.image.width == width);
    CHECK(frame_of(poster_of(state)).span().to_double() == Approx(4));
  }
  state = view_of("size=400x200 output-size=100x300");
  fit_to_window(state, 400, 200);
  CHECK(frame_of(poster_of(state)).span().to_double() == Approx(3));
}

TEST_CASE("a pasted poster keeps its size and its composition in any window") {
  for (const char* text :
       {"escapade render --zoom 40 --size A2", "[view]\nzoom = 40\n[image]\nsize = \"A2\"\n"}) {
    ViewState state = view_of("size=400x200 output-size=4k");
    apply_pasted(state, text, {});
    fit_to_window(state, 900, 300);
    const Scene poster = poster_of(state);
    CHECK((poster.image.width == 4961 && poster.image.height == 7016 && poster.image.dpi == 300));
    CHECK(frame_of(poster).zoom().to_double() == Approx(40));
  }
  ViewState state = view_of("size=400x200 zoom=3");
  apply_pasted(state, "[view]\nzoom = 40\n[image]\nsize = \"640x360\"\n", {});
  CHECK(!is_cropped(state));
  apply_pasted(state, "--size A2 --palette gold", {});
  CHECK(extras_of(state) == Settings{{"output-size", "A2"}});
}

TEST_CASE("with a frame, the span and the bounds are the poster's") {
  for (const auto& change : Settings{{"span", "3"}, {"bounds", "-2,1,-1,1"}}) {
    ViewState state = view_of("size=400x200 zoom=9 output-size=100x200");
    change_scene(state, {change}, Origin::typed, {});
    fit_to_window(state, 400, 200);
    CHECK(frame_of(poster_of(state)).span().to_double() == Approx(3));
    CHECK(shown(state, "span") == "3");
  }
}

TEST_CASE("a preset keeps the bits, and a colouring of its own") {
  const Scene scene =
      parse_view_request(R"({"scene":[["look","auto"],["depth","16"]],"preset":"vga"})").scene;
  CHECK(scene.color == scene_of(*find_preset("vga")).color);
  CHECK(scene.image.depth == 16);
}

TEST_CASE("an inherited limit lasts until the view is deeper, and a typed one stays") {
  const auto limit_after = [](const std::string& edit, const char* inherited = "true") {
    const std::string scene = fmt::format(
        R"([["max-iter","30"],["zoom","9"],["size","64x48"],["inherited-limit","{}"]])", inherited);
    return shown(parse_view_request(fmt::format(R"({{"scene":{},{}}})", scene, edit)), "max-iter");
  };
  for (const char* edit : {R"("move":{"x":0,"y":0,"by":1.01})", R"("set":[["span","1e-9"]])",
                           R"("set":[["formula","tricorn"]])", R"("julia":{"x":0,"y":0})",
                           R"("paste":"0,1 zoom 1e9")"}) {
    CAPTURE(edit);
    CHECK(limit_after(edit) == "auto");
    CHECK(limit_after(edit, "false") == "30");
  }
  for (const char* edit : {R"("move":{"x":5,"y":0,"by":1})", R"("move":{"x":0,"y":0,"by":0.5})",
                           R"("set":[["rotate","30"]])", R"("size":{"width":9,"height":99})"}) {
    CHECK(limit_after(edit) == "30");
  }
  CHECK(parse_view_request(R"({"preset":"vga"})").inherited_limit);
  CHECK(parse_view_request(R"({"paste":"Re: 0 Im: 1 Iterations: 99"})").inherited_limit);
  CHECK_FALSE(parse_view_request(R"({"preset":"vga","set":[["max-iter","30"]]})").inherited_limit);
}

/// The scene after pasting over one in gold, as flags.
std::string pasted(std::string_view text, std::vector<std::string>* notes = nullptr) {
  ViewState state = view_of("palette=gold");
  apply_pasted(state, text, notes == nullptr ? Control() : collecting({}, *notes));
  return command_line("", state.scene).substr(10);
}

TEST_CASE("pasted coordinates change the place alone") {
  for (const char* text :
       {"-0.75, 0.1", "-0.75 0.1", "-0.75\t0.1\r\n", "-0.75\r\n0.1", "(-0.75, 0.1)",
        "\u22120.75 + 0.1i", "c = -0.75+0.1i", "Centre: -0.75, 0.1", "x=-0.75; y=0.1",
        "Re: -0,75 Im: 0,1", "-0.75 + 0.1i.", "Im: 0.1\nRe: -0.75",
        "Real: \u20130.75, Imaginary: 0.1", "\uFEFF Re(c) = -0.75, Im(c) = 0.1"}) {
    CAPTURE(text);
    CHECK(pasted(text) == "--center -0.75,0.1 --palette gold");
  }
  for (const char* text :
       {"Re: -0.75 Im: 0.1 Zoom: 500", "Re: -0.75\r\nIm: 0.1\r\nZoom: 500\r\n",
        "-0.75,0.1 zoom 500", "Real: -0.75\nImag: 0.1i\nMag: 500", "-0.75+0.1i, zoom=500x",
        "ZOOM: 500\nRE: -0.75\nIM: 0.1", "-0.75, 0.1 radius 0.004",
        "Center: -0.75, 0.1\nHeight: 8e-3", R"({"re": "-0.75", "im": "0.1", "zoom": 500})",
        "Location:\nRe = -0.75\nIm = 0.1\nMagnification = 500", "--center -0.75,0.1 --zoom=500",
        "\u2013center \u22120.75,0.1 \u2013zoom 500"}) {
    CAPTURE(text);
    CHECK(pasted(text) == "--center -0.75,0.1 --zoom 500 --palette gold");
  }
  CHECK(pasted("-0.75, 0.1, span 2 x 10^-9") == "--center -0.75,0.1 --span 2e-9 --palette gold");
  CHECK(pasted("zoom 1E400") == "--zoom 1e400 --palette gold");
  CHECK(pasted("Re: 0\nIm: 1\nIterations: 10,000") ==
        "--max-iter 10000 --center 0,1 --palette gold");
  const std::string digits(3000, '7');
  CHECK(pasted(fmt::format("Re: 0.{0}\r\n{0}\r\nIm: 1", digits)) ==
        fmt::format("--center 0.{0}{0},1 --palette gold", digits));
}

TEST_CASE("a pasted command or scene file replaces the scene") {
  for (const Preset& preset : presets()) {
    const std::string command = command_line("render", scene_of(preset));
    CHECK("escapade render " + pasted(command + " -o view.png") == command);
  }
  std::vector<std::string> notes;
  CHECK(
      pasted(
          "$ ./build/escapade zoom tricorn --frames 9 \\\r\n  --formula \u2018z^2 + c\u2019 --flip "
          "--palette \"#f00,#00f\" -o - | ffplay -",
          &notes) ==
      "--formula 'z^2 + c' --center -0.5,0 --zoom 1.2 --rotate 90 --flip --palette "
      "'#ff0000,#0000ff' "
      "--palette-density 1.2");
  REQUIRE(notes.size() == 1);
  CHECK_THAT(notes[0], ContainsSubstring("--frames 9"));
  CHECK(pasted("[view]\r\nzoom = 5\r\n") == "--zoom 5");
  CHECK_THAT(pasted("Re: 0\nIm: 1\nZoom: 5\nIterations: 99\nPower: 3\n"),
             ContainsSubstring("--power 3"));
}

TEST_CASE("pasted text that is ambiguous or wrong is refused with its cause") {
  for (const auto& [text, cause] :
       Settings{{"-0.75, 0.1, 1e-5", "'1e-5' could be a zoom or a width"},
                {"-0.75 0.1 500", "could be a zoom or a width"},
                {"-0.75+0.1i @ 1e-5", "could be a zoom or a width"},
                {"-0.75, 0.1 size 1e-5", "could be a zoom or a width"},
                {"-0,75", "ambiguous"},
                {"-0,75, 0,1", "decimal points"},
                {"0,1 zoom 1,000", "1,000"},
                {"0,1 zoom 5 span 2", "the scale twice"},
                {"Re: 0 Im: 1\nRe: 1 Im: 0", "the point twice"},
                {"Re: 0.25", "not a complex number"},
                {"Re: 0 Im: 1 Zoom:", "no number after 'zoom'"},
                {"0,1 radius 0", "must be positive"},
                {"-0.75", "one number"},
                {" \r\n", "no coordinates"},
                {"hello", "hello"},
                {"Real: 0\nImag: 1\nFoo: 2", "foo"},
                {"escapade render --formula 'z^2", "inside a quotation"},
                {"escapade render --center -0.75, 0.1", "put quotes around"},
                {"escapade render --zoom", "--zoom needs a value"}}) {
    CAPTURE(text);
    CHECK_THROWS_WITH(pasted(text), ContainsSubstring(cause));
  }
}

}  // namespace
}  // namespace esc::explore
