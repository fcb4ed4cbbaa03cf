// Tests on other people's files and on tables of counts, which lie in ../shared, outside the
// project. CTest reports them as skipped where that folder is absent.
#include <filesystem>
#include <nlohmann/json.hpp>

#include "import/load_scene.hpp"
#include "import/palette_file.hpp"
#include "render/renderer.hpp"
#include "scene/scene_toml.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Json = nlohmann::json;

std::filesystem::path shared_folder() { return ESCAPADE_SOURCE_DIR "/../shared"; }

Scene scene_of_table(const Json& table) {
  const auto text = [](const Json& value) { return value.get<std::string>(); };
  if (table.contains("file")) {
    return scene_with(
        fmt::format("size={}x{} aa=1", table["size"][0].dump(), table["size"][1].dump()),
        load_scene(shared_folder() / "locations" / text(table["file"]), {}));
  }
  std::string view =
      fmt::format("center={},{} span={} size={}x{} max-iter={} bailout={} ", text(table["re"]),
                  text(table["im"]), text(table["span"]), table["size"][0].dump(),
                  table["size"][1].dump(), table["max_iter"].dump(), table["bailout"].dump());
  if (table.contains("formulas")) {
    for (const Json& formula : table["formulas"]) view += " formula=" + text(formula);
  } else {
    view += table["formula"] == "cubic" ? "power=3" : "formula=" + text(table["formula"]);
  }
  if (table.contains("start")) view += " start=" + text(table["start"]);
  if (table.contains("julia"))
    view += " julia=" + text(table["julia"][0]) + "," + text(table["julia"][1]);
  return scene_with(view);
}

/// The share of a table's samples whose count differs from ours.
double wrong_share(const std::filesystem::path& path) {
  const Json table = Json::parse(read_file(path));
  const Renderer renderer(scene_of_table(table), Isa::automatic, {});
  double wrong = 0;
  for (const auto& pixel : table["pixels"]) {
    std::int64_t count = 0;
    renderer.render({pixel[0], pixel[1], 1, 1}, PixelFormat::int64,
                    reinterpret_cast<std::byte*>(&count), 8);
    wrong += count != pixel[2] ? 1 : 0;
  }
  return wrong / static_cast<double>(table["pixels"].size());
}

TEST_CASE("the tables of counts hold") {
  int tables = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(shared_folder() / "truth")) {
    // Tables with a source hold another program's approximations.
    if (entry.path().extension() != ".json" ||
        Json::parse(read_file(entry.path())).contains("source"))
      continue;
    CAPTURE(entry.path());
    CHECK(wrong_share(entry.path()) <= 0.01);
    ++tables;
  }
  CHECK(tables > 0);
}

TEST_CASE("every count is right in the tables of high powers") {
  CHECK(wrong_share(shared_folder() / "truth/formulas/power-13-early-1e-28.json") == 0);
  CHECK(wrong_share(shared_folder() / "truth/formulas/ship-6-early-1e-21.json") == 0);
}

TEST_CASE("public locations and palettes open") {
  int opened_files = 0;
  for (const auto& file : std::filesystem::directory_iterator(shared_folder() / "locations")) {
    CAPTURE(file.path());
    Listener listener;
    const Scene scene = load_scene(file.path(), listener.control);
    ++opened_files;
    CHECK(scene.view.zoom);
    CHECK(scene_from_toml(to_toml(scene)) == scene);
    CHECK_THAT(listener.warnings, !ContainsSubstring("does not read"));
  }
  CHECK(opened_files > 0);
  for (const auto& file : std::filesystem::directory_iterator(shared_folder() / "palettes")) {
    CHECK(load_palette(file.path()).stops.size() >= 2);
  }
}

}  // namespace
}  // namespace esc::test
