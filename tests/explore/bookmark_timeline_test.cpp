// Timelines made of bookmarks, as the reader of `zoom --timeline` understands them.
#include "explore/bookmark_timeline.hpp"

#include "base/text.hpp"
#include "explore/job.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "zoom/timeline.hpp"

namespace esc::explore {
namespace {

std::vector<Key> keys_of(const std::vector<std::string>& scenes) {
  std::vector<Key> keys(scenes.size());
  for (std::size_t k = 0; k < keys.size(); ++k) {
    Settings settings = settings_in("size=64x36 center=0,0 zoom=1 " + scenes[k]);
    // settings_in would cut a parameter at its '='.
    for (auto& [key, value] : settings) value = replace_all(value, ":", "=");
    apply_settings(keys[k].scene, settings);
    keys[k].name = fmt::format("key {}", k);
  }
  return keys;
}

std::vector<Key> read_back(const std::vector<Key>& keys, std::vector<std::string>& notes) {
  const test::TempDir folder;
  const std::string text = timeline_of(keys, {.width = 64, .height = 36}, collecting({}, notes));
  UNSCOPED_INFO(text);
  test::write_file(folder / "film.toml", text);
  return read_timeline(folder / "film.toml", {}, {}, {}).keys;
}

TEST_CASE("each key of the timeline is its bookmark, whatever the key before it set") {
  const std::string deep = "center=0." + std::string(500, '3') + ",1 zoom=1e490";
  for (const std::vector<std::string>& scenes : std::vector<std::vector<std::string>>{
           {"", deep + " max-iter=9000 rotate=30 stretch=2,10", "rotate=60 stretch=2,10", ""},
           {"palette=#ff0000,#0000ff blend=srgb glow=0.5 outline-color=#ffffff",
            "palette=gold blend=srgb", "palette=random seed=7 inside=#102030 outline-width=3", ""},
           {"fit=10@0,90@1 fit-distance=2", "fit=20@0,90@1"},
           {"fit-distance=2", "", "fit-distance=3"},
           {"look=glass", "look=glass zoom=9 relief=0"},
           {"formula=newton power=2", "formula=newton", "formula=newton power=2"},
           {"formula=z^2+k*c formula=z^3+c param=k:1 param=w:2 julia=0,1 start=z*k flip=true",
            "formula=z^2+k*c formula=z^3+c param=k:1+2i julia=0.5,0 start=z*k flip=true"}}) {
    std::vector<Key> bookmarks = keys_of(scenes);
    bookmarks[0].name = "\"x\"\n[[key]]\nzoom = 7 \\";
    std::vector<std::string> notes;
    const std::vector<Key> keys = read_back(bookmarks, notes);
    REQUIRE(keys.size() == bookmarks.size());
    for (std::size_t k = 0; k < keys.size(); ++k) {
      CHECK(settings_of(keys[k].scene) == settings_of(bookmarks[k].scene));
    }
    CHECK(notes.empty());
  }
}

TEST_CASE("what a film can't do is settled, and named") {
  std::vector<std::string> notes;
  const auto keys = read_back(
      keys_of({"formula=tricorn", "coloring=stripe bailout=9", "zoom=4 aa=2", "julia=0,1"}), notes);
  REQUIRE(keys.size() == 2);
  CHECK(keys[0].scene.color.coloring == Coloring::smooth);
  CHECK(keys[0].scene.image.aa == 2);
  REQUIRE(notes.size() == 2);
  CHECK_THAT(notes[0], ContainsSubstring("one fractal: 'key 0', 'key 3'"));
  CHECK_THAT(notes[1], ContainsSubstring("those of 'key 2': bailout, aa, coloring"));

  CHECK_THROWS_WITH(read_back(keys_of({"", "julia=0,1"}), notes),
                    ContainsSubstring("no two bookmarks"));
  CHECK_THROWS_WITH(read_back(keys_of({""}), notes), ContainsSubstring("from 2 to"));
}

}  // namespace
}  // namespace esc::explore
