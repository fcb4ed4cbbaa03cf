#include "find/minibrot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "base/big_float.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/exact_orbit.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

TEST_CASE("known minibrots are found") {
  const Nucleus airplane = find_minibrot(scene_with("center=-1.76,0.001 span=0.03"), {}).nucleus;
  CHECK(airplane.period == 3);
  CHECK(parse_double(airplane.c.re) == Approx(-1.7548776662466927).epsilon(1e-12));
  CHECK(airplane.size.to_double() == Approx(0.019).epsilon(0.01));

  const Nucleus upper = find_minibrot(scene_with("center=-0.1592,1.0317 span=0.01"), {}).nucleus;
  CHECK(upper.period == 4);
  CHECK(parse_double(upper.c.im) == Approx(1.0322471089228318).epsilon(1e-12));

  // Newton's method wanders for 25 rounds here, and doubles would lead it elsewhere.
  const Scene dense = scene_with("power=7 center=-0.411047647061,0.616458832941 span=7.589e-4");
  CHECK(find_minibrot(dense, {}).nucleus.period == 30);
}

TEST_CASE("the scene of a minibrot frames it") {
  for (const std::string view :
       {"center=-2,0 span=1e-30", "center=0,1 span=1e-200", "center=-0.7453,0.1127 span=0.001",
        "formula=burning-ship center=-1.76,-0.01 span=0.1",
        "formula=tricorn center=-2,0 span=1e-20", "power=3 center=0.34,1.27 span=0.01"}) {
    INFO(view);
    const Minibrot found = find_minibrot(scene_with(view + " size=33x33"), {});
    const Scene scene =
        scene_with(fmt::format("bailout=256 max-iter={}", 60 * found.nucleus.period), found.scene);
    CHECK(found.nucleus.period > 1);
    CHECK(exact_sample(scene, 16, 16).count == -1);
    CHECK(exact_sample(scene, 0, 0).count > 0);
    const auto inside = std::ranges::count(counts_of(scene), -1);
    CHECK(inside > 20);
    CHECK(inside < 330);
  }
}

TEST_CASE("a ship is framed whole, and in the middle") {
  for (const std::string view :
       {"center=-1.861,-0.001 zoom=300 flip=true", "center=-1.76,-0.01 span=0.1 rotate=70",
        "center=-1.9408,-0.0002 span=0.003 size=54x96", "center=-2,0 span=1e-80"}) {
    INFO(view);
    const Minibrot found =
        find_minibrot(scene_with(view, scene_with("formula=burning-ship size=96x54")), {});
    // At so low a limit the ship is one solid piece.
    const Scene scene =
        scene_with(fmt::format("max-iter={}", 16 * found.nucleus.period), found.scene);
    const Counts counts = counts_of(scene);
    const auto width = static_cast<double>(scene.image.width);
    const auto height = static_cast<double>(scene.image.height);
    std::vector<double> across;
    std::vector<double> down;
    for (std::int64_t k = 0; k < std::ssize(counts); ++k) {
      if (counts[k] >= 0) continue;
      const std::int64_t row = k / scene.image.width;
      const std::int64_t column = k % scene.image.width;
      across.push_back((static_cast<double>(column) + 0.5) / width);
      down.push_back((static_cast<double>(row) + 0.5) / height);
    }
    REQUIRE(across.size() > 200);
    double fill = 0;
    for (std::vector<double>& places : std::array{across, down}) {
      // A few stray points belong to smaller ships beside it.
      std::ranges::sort(places);
      const double low = places[places.size() / 50];
      const double high = places[places.size() - 1 - places.size() / 50];
      CHECK(low > 0.05);
      CHECK(high < 0.95);
      CHECK((low + high) / 2 == Approx(0.5).margin(0.1));
      fill = std::max(fill, high - low);
    }
    CHECK(fill > 0.5);
  }
}

TEST_CASE("counts go past 2^32") {
  // At a distance d beyond a cusp, in the set's own units, orbits take pi / sqrt(d) periods.
  const Minibrot found = find_minibrot(scene_with("center=-2,0 span=1e-1200"), {});
  const auto evaluator =
      prepare_evaluator(scene_with("max-iter=10000000000", found.scene), Isa::automatic, {});
  const double periods = std::numbers::pi * static_cast<double>(found.nucleus.period);
  Points points;
  EscapeBuffer samples;
  points.size = 1;
  points.exponent = found.nucleus.size.exponent;
  double cusp = 0.25;
  for (const double distance : {1e-6, 3e-8, 1e-9, 4e-11, 1.8e-12}) {
    points.x[0] = (cusp + distance) * found.nucleus.size.mantissa;
    points.y[0] = 0.05 * std::pow(distance, 1.5);  // the axis itself is inside
    evaluator->evaluate(points, samples, {});
    CHECK(samples.count[0] == Approx(periods / std::sqrt(distance)).epsilon(0.1));
    cusp +=
        distance - std::pow(periods / samples.count[0], 2);  // nearer to the true cusp each time
  }
  CHECK(samples.count[0] > 0x1p32);
}

TEST_CASE("a search can stop part of the way, in log depth") {
  const Scene scene = scene_with("center=0,1 zoom=1e100");
  const View whole = find_minibrot(scene, {}).scene.view;
  const double depth = parse_float_exp(*whole.zoom).log2();
  for (const double toward : {0.0, 0.25, 0.75}) {
    const View view = find_minibrot(scene, {}, toward).scene.view;
    CHECK(view.center == whole.center);
    CHECK(view.stretch == Stretch{});
    CHECK(parse_float_exp(*view.zoom).log2() ==
          Approx((1 - toward) * std::log2(1e100) + toward * depth).margin(0.001));
  }
}

TEST_CASE("a search that leaves the view says why") {
  const auto warning_for = [](const std::string& view) {
    const Listener listener;
    find_minibrot(scene_with(view), listener.control);
    return listener.warnings;
  };
  CHECK(warning_for("center=0,1 span=1e-20").empty());
  CHECK(warning_for("center=-0.1,0.1 span=1e-3").find("inside the set") != std::string::npos);
  CHECK(warning_for("center=-1.76,0.1 span=1e-9").find("outside the set") != std::string::npos);
  CHECK(warning_for("center=0,1 span=1e-20 max-iter=30").find("up to 30") != std::string::npos);
}

TEST_CASE("progress has a total only once the end is in sight, and then runs to it") {
  std::vector<double> shares;
  Control control;
  control.on_progress = [&](const Progress& progress) {
    CHECK((progress.total > 0) == progress.stage.starts_with("refining"));
    if (progress.total > 0) shares.push_back(progress.done / progress.total);
  };
  find_minibrot(scene_with("center=0,1 span=1e-700"), control);
  REQUIRE(shares.size() > 5);
  CHECK(std::ranges::is_sorted(shares));
  CHECK(shares.back() > 0.75);
  CHECK(shares.back() <= 1);
}

TEST_CASE("a multiple of a nearby minibrot's period costs one round") {
  const Nucleus nearby = find_minibrot(scene_with("center=0,1 span=1e-20"), {}).nucleus;
  const FloatExp distance = nearby.size * 1000.0;
  const DecimalComplex c{add_to_decimal(nearby.c.re, distance, nearby.size), nearby.c.im};
  const CriticalMap map = critical_map_of(analyse({"mandelbrot"}, 2, "", false));
  const double radius = distance.log2() - 1;
  std::int64_t steps = 0;
  CHECK(!find_nucleus(map, {c, 3 * nearby.period, radius, radius + 1, radius}, steps, {}));
  CHECK(steps < 3 * nearby.period);
}

TEST_CASE("find saves a scene that render opens") {
  const TempDir dir;
  const Outcome found =
      run_escapade(words("find --center -2,0 --span 1e-30 -o m.toml"), {dir.path()});
  CHECK(found.status == 0);
  CHECK(found.out.find("period 53") != std::string::npos);
  CHECK(run_escapade(words("render m.toml --size 16x9 -o m.png"), {dir.path()}).status == 0);
  CHECK(run_escapade(words("find --formula sin(z)*c")).status == 2);
  CHECK(run_escapade(words("find --julia 0,1")).status == 2);
  CHECK(run_escapade(words("find --toward 1.5")).status == 2);

  CHECK(
      run_escapade(words("find --formula celtic --center -1.76,0 --span 0.1 --toward 0.5 -o m.kfr"),
                   {dir.path()})
          .status == 0);
  CHECK(read_file(dir.path() + "/m.kfr").find("Zoom: ") != std::string::npos);
}

}  // namespace
}  // namespace esc::test
