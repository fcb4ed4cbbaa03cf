// No command puts one kind of content under another kind's name, or in place of its own input.
#include <filesystem>
#include <map>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

/// A folder with a file of each kind in it.
struct Belongings : TempDir {
  Belongings() {
    REQUIRE(attempt("render spiral --size 8x8 --save-scene a.toml -o a.png").status == 0);
    REQUIRE(attempt("render a.toml --shard 1/1 -o part").status == 0);
    for (const char* name : {"a.kfr", "place.txt", "place.mp4"})
      write_file(*this / name, "Re: -0.75\nIm: 0.1\nZoom: 100\nIterations: 100\n");
    write_file(*this / "colours.txt", "0 0 0\n255 128 0\n");
    std::filesystem::copy(*this / "a.png", *this / "picture");
    std::filesystem::copy(fixture("bench-v1.json"), *this / "results");
    std::filesystem::create_symlink("a.png", *this / "link.toml");
    std::filesystem::create_symlink("a.toml", *this / "link.png");
    std::filesystem::create_symlink("a.png", *this / "link.mp4");
    std::filesystem::create_symlink("a.kfr", *this / "link.f3.toml");
  }

  [[nodiscard]] Outcome attempt(const std::string& line) const {
    return run_escapade(words(line), {path()});
  }

  [[nodiscard]] std::map<std::string, std::string> contents() const {
    std::map<std::string, std::string> files;
    for (const std::string& name : names()) files[name] = read_file(*this / name);
    return files;
  }
};

}  // namespace

TEST_CASE_METHOD(Belongings, "an output of the wrong kind is refused, and every file stays") {
  const auto before = contents();
  for (const auto& [line, cause] : std::vector<std::pair<std::string, std::string>>{
           {"find spiral -o a.png", "a name for a picture"},
           {"find spiral --save-scene new.MP4", "a name for a video"},
           {"find spiral -o link.toml", "a link to a.png"},
           {"find place.txt -o ./place.txt", "is an input"},
           {"render --save-scene a.png", "name a .toml file"},
           {"render --save-scene a.JPG -o b.png", "a name for a picture"},
           {"render --save-scene b.par", "another program's location"},
           {"render --julia i --save-scene a.kfr -o b.png", "can't hold --julia"},
           {"render --formula sin(z)+c --save-scene b.f3.toml", "the formula 'sin(z)+c'"},
           {"render --save-scene link.f3.toml", "another format"},
           {"render --save-scene b.map", "a palette"},
           {"render --save-scene b.png.resume -o b.png", "saved work"},
           {"render --save-scene b.png.partial -o b.png", "unfinished picture"},
           {"render a.kfr --save-scene a.kfr", "another program's location"},
           {"render place.txt --save-scene place.txt", "is an input"},
           {"render picture --save-scene picture", "holds a picture"},
           {"render part --save-scene part", "holds a shard"},
           {"render --palette colours.txt --save-scene colours.txt", "holds a palette"},
           {"render a.png --shard 1/2 -o a.png", "is an input"},
           {"render --shard 1/2 -o a.png", "holds a picture"},
           {"render --save-scene place.txt", "holds another program's location"},
           {"find spiral -o picture", "holds a picture"},
           {"render --shard 1/2 -o a.toml", "name a .shard file"},
           {"render --shard 1/2 -o 1.mp4", "a name for a video"},
           {"render -o link.png", "a link to a.toml"},
           {"merge part -o link.png", "a link to a.toml"},
           {"merge part -o link.mp4", "a link to a.png"},
           {"zoom spiral -o link.mp4", "a link to a.png"},
           {"zoom place.mp4 -o place.mp4", "is an input"},
           {"bench --json a.png", "name a .json file"},
           {"bench --csv b.json", "name a .csv file"},
           {"bench --json b --csv ./b", "both name"},
           {"bench --compare results results -o a.png", "name a .svg file"},
           {"bench --compare results results --svg ./results", "results to compare"}}) {
    CAPTURE(line);
    const Outcome outcome = attempt(line);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, ContainsSubstring(cause));
    REQUIRE((contents() == before));
  }
}

TEST_CASE_METHOD(Belongings,
                 "neutral names are allowed, and an input may be replaced by its kind") {
  for (const char* line :
       {"render --save-scene out.txt", "render out.txt --size 9x9 --save-scene out.txt",
        "render --save-scene scene", "render --save-scene -", "render --save-scene /dev/null",
        "render --save-scene view.1.5", "render spiral --palette gold --save-scene spiral",
        "render spiral --save-scene spiral", "render a.toml --aa 2 --save-scene a.toml",
        "render a.png -o a.png", "render part --shard 1/1 -o part",
        "render a.toml --shard 1/2 -o 1.png", "render a.toml --shard 2/2 -o 1.png",
        "render a.toml --save-scene a.kfr", "render a.kfr --save-scene b.F3.toml",
        "bench --compare results results --svg chart"}) {
    const Outcome outcome = attempt(line);
    INFO(line << ": " << outcome.err);
    CHECK(outcome.status == 0);
  }
}

TEST_CASE_METHOD(Belongings, "a PNG that libpng would refuse draws a warning") {
  const std::string wide = "render --max-iter 1 --bounds 3,4,3,4 --size 1000001x1 ";
  const auto warns = [&](const std::string& line) {
    const Outcome outcome = attempt(line);
    CHECK(outcome.status == 0);
    return outcome.err.find("TIFF") != std::string::npos;
  };
  CHECK(warns(wide + "-o b.png"));
  CHECK(!warns(wide + "--shard 1/1 -o b.shard"));
  CHECK(warns("merge b.shard -o b.png"));
  CHECK(!warns("merge b.shard -o b.tif"));
  CHECK(!warns(wide + "--size 1000000x1 -o b.png"));
  CHECK(warns(wide + "--size 1x1000001 --dry-run -o b.png"));
}

}  // namespace esc::test
