// Scenes as other programs' files: what is written opens as the same place, or is refused by name.
#include "base/check.hpp"
#include "base/text.hpp"
#include "export/scene_file.hpp"
#include "import/load_scene.hpp"
#include "scene/frame.hpp"
#include "scene/scene_toml.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/random_hybrid.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

std::string saved(const Scene& scene, const std::string& name, const Control& control = {}) {
  return scene_file_text(scene, name, Isa::automatic, control, "a note");
}

Scene reopened(const Scene& scene, const std::string& name) {
  Listener listener;
  Scene result = scene_from_bytes(saved(scene, name), "file", listener.control);
  CHECK(listener.warnings.empty());
  return result;
}

bool is_same_place(const Scene& one, const Scene& other) {
  const Frame a = frame_of(one);
  const Frame b = frame_of(other);
  const double scale = pow2(b.exponent - a.exponent);
  const double error = std::hypot(std::hypot(a.xu - b.xu * scale, a.xv - b.xv * scale),
                                  std::hypot(a.yu - b.yu * scale, a.yv - b.yv * scale));
  return a.center == b.center && a.width == b.width && a.height == b.height &&
         error < 1e-13 * a.narrowing;
}

}  // namespace

TEST_CASE("what either program's file says is written back, at any depth and with any view") {
  std::mt19937 random(14);
  int converted = 0;
  const int trials = kChecks ? 150 : 600;
  for (int trial = 0; trial < trials; ++trial) {
    const bool kfr = trial % 2 == 0;
    const RandomHybrid made = kfr ? random_hybrid_string(random) : random_opcodes(random);
    Scene scene =
        scene_with(fmt::format("center=-1.25{:0>400},0.1 {} size=33x21 max-iter=77 bailout=12",
                               trial, trial % 3 == 0 ? "span=3e-390" : "zoom=2.5e380"),
                   scene_from_bytes(made.text, "file", {}));
    scene.view.flip = random() % 2 == 0;
    scene.view.rotate = static_cast<double>(random() % 3600) / 7;
    scene.view.stretch = {static_cast<double>(1 + random() % 999) / 30.5,
                          static_cast<double>(random() % 360)};
    CAPTURE(made.text, scene.fractal.formulas);
    const std::string own = kfr ? "a.kfr" : "a.f3.toml";
    const std::string other = kfr ? "a.f3.toml" : "a.kfr";
    for (const std::string& name : {own, other}) {
      const std::string cause = refusal([&] { check_scene_fits(scene, name); });
      // Steps that work on constants alone are worked out in doubles, and so may be rounded.
      if (cause != "accepted" && (name == other || cause.find("constants of") != cause.npos)) {
        CHECK_THAT(cause, ContainsSubstring("can't hold the"));
        continue;
      }
      const Scene back = reopened(scene, name);
      CHECK(takes_steps(back.fractal, made.steps));
      CHECK(is_same_place(scene, back));
      CHECK(back.fractal.max_iter == 77);
      CHECK(back.fractal.bailout == 12);
      if (!kfr && name == own) CHECK(back.fractal == scene.fractal);
      converted += name == other ? 1 : 0;
    }
  }
  CHECK(converted > trials / 3);
}

TEST_CASE("a typed formula is written if it is a hybrid, and draws the same when it is read") {
  for (const char* settings :
       {"formula=tricorn power=3", "formula=celtic formula=buffalo formula=perpendicular power=3",
        "formula=c+z*z*z start=0", "formula=c-conj(z)^3 start=0", "formula=z^p+c param=p=4 start=0",
        "formula=(im(z)i+re(fold(z)))^2+c start=0", "formula=z^3*fold(z)^3+c start=0",
        "formula=fold(z)^2+c formula=z^3+c",
        "formula=z^2+c formula=z^2+c formula=conj(z^2)+c start=c",
        "formula=mandelbrot bounds=-2,1,-1,1 size=48x32"}) {
    const Scene scene = scene_with(std::string("size=48x32 max-iter=15 ") + settings);
    for (const char* name : {"a.kfr", "a.f3.toml"}) {
      Listener listener;
      saved(scene, name, listener.control);
      Counts expected = counts_of(scene);
      const bool leads = listener.warnings.find("1 higher") != std::string::npos;
      for (std::int64_t& count : expected) count += leads && count >= 0 ? 1 : 0;
      CAPTURE(settings, name);
      CHECK(variety(expected) > 5);
      CHECK(differences(counts_of(reopened(scene, name)), expected) == 0);
    }
  }
}

TEST_CASE("the files use each program's own words") {
  const auto text = [](const char* settings, const char* name) {
    return saved(scene_with(std::string("max-iter=9 ") + settings), name);
  };
  CHECK_THAT(text("formula=buffalo power=3 flip=true rotate=10 stretch=8,20", "a.KFR"),
             ContainsSubstring("\r\nFractalType: 2\r\nPower: 3\r\n") &&
                 ContainsSubstring("RotateAngle: 10\r\nStretchAngle: 30\r\nStretchAmount: 3\r\n"));
  // Its own cubic Mandelbar has another sign.
  CHECK_THAT(text("formula=tricorn power=3", "a.kfr"),
             ContainsSubstring("HybridFormula: 0/1|0,0,0,1,3,1,0;0,0,0,0,0,0,0;0\r\n"));
  CHECK_THAT(text("formula=0.3z^2+c-z^3 start=0.5i", "a.kfr"),
             ContainsSubstring("0/1|0,0,0,0,2,0.3,0;0,0,0,0,3,1,0;1\r\nSeedR: 0\r\nSeedI: 0.5"));
  CHECK_THAT(text("formula=i*z^2+c formula=fold(z)^3+c start=0 aa=3 stretch=2", "a.f3.toml"),
             ContainsSubstring("\"sqr rot{90} add\"") &&
                 ContainsSubstring("\"absx absy store sqr mul add\"") &&
                 ContainsSubstring("escape_radius = 256.0") && ContainsSubstring("subframes = 9") &&
                 ContainsSubstring("maximum_perturb_iterations = 9") &&
                 ContainsSubstring("stretch_amount = 100.0"));
}

TEST_CASE("what a format can't say is refused by name") {
  const auto check = [](const char* name, const Cases& cases) {
    for (const auto& entry : cases) {
      CHECK_THAT(refusal([&] { check_scene_fits(scene_with(entry.first), name); }),
                 ContainsSubstring(entry.second) && ContainsSubstring("save the scene as .toml"));
    }
  };
  for (const char* name : {"a.kfr", "a.f3.toml"}) {
    check(name, {{"julia=0,1", "--julia"},
                 {"formula=phoenix", "'phoenix'"},
                 {"formula=z^2-c", "'z^2-c'"},
                 {"formula=z^2+c+c", "'z^2+c+c'"},
                 {"formula=c*z^2", "'c*z^2'"},
                 {"formula=z^2", "'z^2'"},
                 {"formula=0/0*z^2+c", "'0/0*z^2+c'"},
                 {"formula=abs(z)^2+c", "'abs(z)^2+c'"},
                 {"formula=(re(z)+2i*im(z))^2+c", "the formula"},
                 {"formula=z^4+z^3+z^2+c start=0", "the formula"},
                 {"formula=z^2+1+c", "--start 'auto'"},
                 {"formula=0.3z^2+c zoom=1e20", "this deep"},
                 {"formula=k*z^2+c param=k=pi/3 zoom=1e20", "this deep"},
                 {"start=0.1 zoom=1e20", "this deep"},
                 {"power=2.5", "--power 2.5"},
                 {"power=-2", "--power -2"},
                 {"start=c/2", "--start 'c/2'"},
                 {"bailout=inf", "--bailout inf"},
                 {"bounds=0,1,0,1 size=20x10", "--bounds"}});
  }
  check("a.f3.toml", {{"start=0.5", "--start '0.5'"},
                      {"formula=2z^2+c", "the factor 2"},
                      {"formula=i*z^2+c zoom=1e6", "to floats"},
                      {"formula=z^3+z^2+c", "opcodes"}});
}

TEST_CASE("a .kfr's own colours are kept, and looks that are lost are named") {
  Listener listener;
  const Scene scene = scene_with(
      "max-iter=9 palette=#102030,#ffcc00,#000000 blend=sine transfer=cbrt palette-density=4 "
      "palette-offset=0.25 inside=#010203");
  CHECK(scene_from_bytes(saved(scene, "a.kfr", listener.control), "file", {}).color == scene.color);
  saved(scene_with("max-iter=9"), "a.f3.toml", listener.control);
  CHECK(listener.warnings.empty());
  saved(scene_with("lighting=1 aa=2", scene), "a.kfr", listener.control);
  CHECK_THAT(listener.warnings, ContainsSubstring("its --aa, --lighting;"));
}

TEST_CASE("the command saves numbers in place of auto, in the format of the file's name") {
  const TempDir dir;
  const std::string command =
      "render --formula burning-ship --center -0.505669947249,0.059137750655 --zoom 1e11 --size "
      "8x8 "
      "--stretch auto --max-iter 600 ";
  for (const char* rest :
       {"--save-scene a.toml", "--save-scene a.kfr -o a.png", "--save-scene a.f3.toml",
        "--shard 1/2 -o 1.shard", "--shard 2/2 --threads 1 -o 2.shard"}) {
    REQUIRE(run_escapade(words(command + rest), {dir.path()}).status == 0);
  }
  const Scene scene = scene_from_toml(read_file(dir / "a.toml"));
  CHECK(scene.view.stretch.factor > 5);
  CHECK(load_scene(dir / "a.png") == scene);
  CHECK(is_same_place(load_scene(dir / "a.kfr"), scene));
  CHECK(is_same_place(load_scene(dir / "a.f3.toml"), scene));
  CHECK(run_escapade(words("merge 1.shard 2.shard -o b.png"), {dir.path()}).status == 0);
  CHECK(read_file(dir / "b.png") == read_file(dir / "a.png"));
  CHECK(reopened(Scene(), "a.f3.toml").fractal.max_iter >= 1024);
}

}  // namespace esc::test
