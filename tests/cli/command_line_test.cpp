// The binary as a user meets it: flags, messages, formats and other CPUs.
#include <cmath>
#include <complex>
#include <cstring>

#include "base/text.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

/// Runs commands in a folder of their own.
struct Session : TempDir {
  [[nodiscard]] Outcome attempt(const std::string& line) const {
    return run_escapade(words(line), {path()});
  }
  /// Returns standard output.
  std::string must(const std::vector<std::string>& command) const {  // NOLINT(*-use-nodiscard)
    const Outcome outcome = run(command, {path()});
    INFO(join(command, " ") << '\n' << outcome.err);
    REQUIRE(outcome.status == 0);
    return outcome.out;
  }
  std::string escapade(const std::string& line) const {  // NOLINT(*-use-nodiscard)
    return must(escapade_command(words(line)));
  }
  [[nodiscard]] std::string file(const std::string& name) const { return read_file(*this / name); }

  /// The largest difference between two images' samples, as libvips decodes them.
  [[nodiscard]] double difference(const std::string& one, const std::string& other) const {
    must({"vips", "subtract", one, other, "signed.v"});
    must({"vips", "abs", "signed.v", "size.v"});
    return std::stod(must({"vips", "max", "size.v"}));
  }
};

bool found(const std::string& program) {
  if (have_program(program)) return true;
  WARN("skipped: " << program << " is not installed");
  return false;
}

}  // namespace

TEST_CASE_METHOD(Session, "a flat picture gets a hint, unless its colours were chosen") {
  const std::string deep = "render --center 0,1 --span 1e-300 --size 96x54 -o a.png";
  CHECK_THAT(attempt(deep).err, ContainsSubstring("looks flat; --look auto"));
  for (const char* flags : {" --quiet", " --palette ember", " --look auto --save-scene a.toml"})
    CHECK_THAT(attempt(deep + flags).err, !ContainsSubstring("looks"));
  CHECK(file("a.toml") == read_png(*this / "a.png").text.at("escapade-scene"));
  CHECK_THAT(attempt("render a.toml --span 1e-200 --palette gold -o b.png").err,
             ContainsSubstring("--fit auto"));
  escapade("render a.toml --fit auto --save-scene b.toml");
  CHECK(file("b.toml") == file("a.toml"));
}

TEST_CASE_METHOD(Session, "a black picture gets a hint that names its likely cause") {
  const auto hint = [&](const std::string& flags) {
    return attempt("render " + flags + " --size 96x54 -o a.png").err;
  };
  CHECK_THAT(hint("--center -0.1,0 --zoom 50"), ContainsSubstring("all black"));
  CHECK_THAT(hint("--center -0.1,0 --zoom 50 --interior multiplier"), !ContainsSubstring("black"));
  const std::string deeper = "home --center -0.743643887,0.131825904 --zoom 1e7";
  CHECK_THAT(hint(deeper),
             ContainsSubstring("limit of 1000") && ContainsSubstring("--max-iter auto"));
  for (const std::string& flags : {deeper + " --max-iter auto", deeper + " --max-iter 1000",
                                   std::string("interior"), std::string("home --zoom 1.1")}) {
    CHECK_THAT(hint(flags), !ContainsSubstring("--max-iter auto"));
  }
}

TEST_CASE_METHOD(Session, "bad input is refused with its cause, and nothing is written") {
  write_file(*this / "a.png", "old");
  for (const auto& [line, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "Usage"},
           {"rendr", "did you mean 'render'"},
           {"render", "-o"},
           {"render -o", "--output"},
           {"render home a.png", "an output follows -o"},
           {"render --sise 4k -o a.png", "did you mean '--size'"},
           {"render --size --aa 2 -o a.png", "--size"},
           {"render --size 0x0 -o a.png", "--size"},
           {"render --center nan,0 -o a.png", "--center"},
           {"render --span 1 --zoom 1 -o a.png", "contradicts"},
           {"render --formula z^2+ -o a.png", "^"},
           {"render --precision f64 --span 1e-30 --center 1,1 -o a.png", "span"},
           {"render --threads 0 -o a.png", "--threads"},
           {"render --isa mmx -o a.png", "--isa"},
           {"render --shard 3/2 -o a.png", "K/N"},
           {"render --palette none.map -o a.png", "none.map"},
           {"render missing.toml -o a.png", "missing.toml"},
           {"render a.png -o b.png", "a.png is not a scene"},
           {"render -o a.gif", "extension"},
           {"render -o nowhere/a.png", "does not exist"},
           {"render -o a.png/b.png", "Not a directory"},
           {"render -o .", "directory"},
           {"render --size 70000x10 -o a.jpg", "65500"},
           {"render --size 30000x30000 -o a.bmp", "megapixels"},
           {"render --depth 16 -o a.jpg", "8 bits"},
           {"render --save-scene a.png -o ./a.png", "both name"},
           {"render --save-scene s.toml -o a.gif", "extension"},
           {"merge -o a.png", "SHARD"},
           {"merge a.png -o b.png", "not a shard"},
           {"atlas -o folder", "--julia"},
           {"atlas --julia x -o folder", "--julia"}}) {
    CAPTURE(line);
    const Outcome outcome = attempt(line);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.err, ContainsSubstring(cause));
    REQUIRE(names() == words("a.png"));
  }
  CHECK(file("a.png") == "old");
}

TEST_CASE_METHOD(Session, "help has examples, and info lists what there is") {
  CHECK_THAT(escapade("--help"), ContainsSubstring("escapade merge"));
  CHECK_THAT(escapade("render --help"),
             ContainsSubstring("--no-shortcuts") && ContainsSubstring("Examples:"));
  CHECK(escapade("--version") == "escapade " ESCAPADE_VERSION "\n");
  CHECK_THAT(escapade("info"), ContainsSubstring("instruction set") && ContainsSubstring("dragon"));
  CHECK_THAT(escapade("render --size 64x48 --dry-run -o a.png"), ContainsSubstring("file size"));
  CHECK(names().empty());
}

TEST_CASE_METHOD(Session, "a picture is drawn again from its PNG, scene file or printed command") {
  escapade(
      "render --formula z^3+c --center -.1,-.2 --rotate -30 --flip --no-shortcuts --size 64x48 "
      "--palette #123,#fa0 --save-scene a.toml -o a.png");
  escapade("render a.png -o b.png");
  escapade("a.toml c.png");
  const std::string info = escapade("info a.png");
  const std::string flags(trim(info.substr(info.find("escapade render") + 8)));
  must({"sh", "-c", shell_quote(ESCAPADE_BINARY) + " " + flags + " -o d.png"});
  for (const char* name : {"b.png", "c.png", "d.png"}) CHECK((file(name) == file("a.png")));
  escapade("render a.png --size 128x96 -o a.png");
  CHECK(read_png(*this / "a.png").width == 128);
}

TEST_CASE_METHOD(Session, "a shard or resume data gives back its scene") {
  escapade("render --julia i --size 512x40 -o whole.png");
  escapade("render whole.png --shard 1/2 -o 1.shard");
  escapade("render 1.shard --shard 2/2 -o 2.shard");
  escapade("merge 2.shard 1.shard -o merged.png");
  CHECK((file("merged.png") == file("whole.png")));
  CHECK_THAT(must(escapade_command({"info", fixture("resume-v1/a.png.resume")})),
             ContainsSubstring("escapade render --"));
}

TEST_CASE_METHOD(Session, "stretched pixels draw a warning, and --quiet silences all else") {
  CHECK_THAT(attempt("render --bounds -2,1,-1,1 --size 40x40 -q -o a.png").err,
             ContainsSubstring("not square"));
  CHECK(attempt("render --bounds -2,1,-1,1 --size 60 -q -o a.png").err.empty());
  CHECK_THAT(attempt("render --size 8x8 -o a.png").err, ContainsSubstring("a.png: 8x8"));
}

TEST_CASE_METHOD(Session, "a flag that the output can't show draws a warning") {
  CHECK_THAT(attempt("render --size 8x8 --field smooth -o a.png").err,
             ContainsSubstring("--field has no effect"));
  CHECK_THAT(attempt("render --size 8x8 --aa 2 -o a.npy").err,
             ContainsSubstring("--aa has no effect"));
  CHECK(attempt("render --size 8x8 --field smooth -q -o a.npy").err.empty());
}

TEST_CASE_METHOD(Session, "a config draws what a plain loop does") {
  using Complex = std::complex<double>;
  for (int number = 1; number <= 4; ++number) {
    CAPTURE(number);
    write_file(*this / "config",
               fmt::format("60\n40\n-0.2\n0.1\n4\n{}\n25\n#000040 #F00040\n*\n8\n", number));
    escapade("config a.ppm");
    std::string expected = "P6\n60 40\n255\n";
    for (int k = 0; k < 60 * 40; ++k) {
      const auto [row, column] = std::div(k, 60);
      const Complex pixel(-0.2 + (column - 29.5) / 15, 0.1 + (19.5 - row) / 15);
      Complex z = pixel;
      int count = 0;
      for (; count <= 25 && std::abs(z) <= (number % 2 == 1 ? 2 : 50); ++count) {
        z = std::array{z * z + pixel, std::sin(z) * pixel, z * z + Complex(-0.39492, 0.59568),
                       std::cos(z) * Complex(4.72675, 0.001456)}[number - 1];
      }
      expected += count > 25 ? std::string(3, '\0')
                             : std::string{static_cast<char>(count % 8 * 30), 0, 0x40};
    }
    const std::string drawn = file("a.ppm");
    REQUIRE(drawn.size() == expected.size());
    int wrong = 0;
    for (std::size_t i = 0; i < drawn.size(); ++i) wrong += drawn[i] != expected[i] ? 1 : 0;
    CHECK(wrong <= 4);  // rounding may tip a chaotic orbit
  }
}

TEST_CASE_METHOD(Session, "files are the same bytes for any number of threads") {
  for (const std::string flags :
       {"-o a.png", "--aa adaptive --dither --lighting 0.5 -o a.png", "--depth 16 --aa 2 -o a.tif",
        "--coloring histogram --compression best -o a.png", "--field distance -o a.npy",
        "--center 0,1 --span 1e-40 -o a.png", "-o a.jpg"}) {
    CAPTURE(flags);
    std::string first;
    for (const int threads : {1, 2, 7, 64}) {
      escapade(fmt::format("render --size 601x150 --threads {} {}", threads, flags));
      const std::string bytes = file(words(flags).back());
      if (first.empty()) first = bytes;
      CHECK((bytes == first));
    }
  }
}

TEST_CASE_METHOD(Session, "counts go to a .npy that NumPy's rules accept") {
  escapade("render --bounds -0.5,3.5,-0.5,0.5 --size 4x1 --max-iter 9 --bailout 2 -o a.npy");
  const std::string npy = file("a.npy");
  REQUIRE(npy.size() == 128 + 32);
  CHECK(npy.substr(0, 10) == std::string("\x93NUMPY\1\0\x76\0", 10));
  CHECK(trim(npy.substr(10, 118)) == "{'descr': '<i8', 'fortran_order': False, 'shape': (1, 4), }");
  std::array<std::int64_t, 4> counts{};
  std::memcpy(counts.data(), &npy[128], 32);
  CHECK(counts == std::array<std::int64_t, 4>{-1, 3, 2, 1});
}

TEST_CASE_METHOD(Session, "pngcheck accepts our PNGs") {
  if (!found("pngcheck")) return;
  for (const std::string flags : {"--size 1x1", "--size 700x99 --depth 16 --compression best"}) {
    escapade("render -o a.png " + flags);
    CHECK_THAT(must(words("pngcheck a.png")), ContainsSubstring("OK"));
  }
  escapade("render --size 2x1in@300dpi -o a.png");
  CHECK_THAT(must(words("pngcheck -v a.png")),
             ContainsSubstring("300 dpi") && ContainsSubstring("sRGB"));
}

TEST_CASE_METHOD(Session, "libvips sees one picture in every format") {
  if (!found("vips")) return;
  const std::string render = "render --size 601x300 --dpi 254 --max-iter 50 -o ";
  for (const char* name : {"a.png", "a.tif", "a.ppm", "a.jpg", "a.dzi", "a.bmp", "a.tga"}) {
    escapade(render + name);
  }
  CHECK((escapade(render + "-") == file("a.ppm")));
  CHECK(difference("a.png", "a.tif") == 0);
  CHECK(difference("a.png", "a.ppm") == 0);
  CHECK(difference("a.png", "a.jpg") < 48);
  CHECK(must(words("vipsheader -f xres a.tif")) == "10\n");  // pixels a millimetre
  must(words("vips icc_transform a.tif managed.png srgb --embedded"));
  CHECK_THAT(must(words("vipsheader -a a.tif")), ContainsSubstring("icc-profile-data"));
  CHECK(difference("a.png", "managed.png") <= 1);
  if (found("ffmpeg")) {
    for (const std::string name : {"a.bmp", "a.tga"}) {
      CHECK(
          (must(words("ffmpeg -v error -i " + name + " -c ppm -f image2pipe -")) == file("a.ppm")));
    }
  }

  // Its own pyramid of our picture has the same tiles, and at full size the same pixels.
  must(words("vips dzsave a.png theirs --suffix .png"));
  const auto tiles = [&](const std::string& folder) {
    return must({"sh", "-c", "cd " + folder + " && vipsheader */*.png | cut -d' ' -f1,2"});
  };
  CHECK(tiles("a_files") == tiles("theirs_files"));
  for (const std::string tile : {"0_0", "1_0", "2_0", "0_1", "1_1", "2_1"}) {
    CHECK((read_png(*this / ("a_files/10/" + tile + ".png")).samples ==
           read_png(*this / ("theirs_files/10/" + tile + ".png")).samples));
  }

  escapade(render + "deep.png --depth 16");
  escapade(render + "deep.tif --depth 16");
  CHECK(difference("deep.png", "deep.tif") == 0);
}

#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
TEST_CASE_METHOD(Session, "older CPUs run the same binary") {
  if (!found("qemu-x86_64")) return;
  const auto on = [](const std::string& cpu, const std::string& line) {
    std::vector<std::string> command = escapade_command(words(line));
    command.insert(command.begin(), {"qemu-x86_64", "-cpu", cpu});
    return command;
  };
  for (const auto& [cpu, isa] : {std::pair{"Nehalem", "sse2"}, {"Haswell", "avx2"}}) {
    CAPTURE(cpu);
    CHECK_THAT(must(on(cpu, "info")), ContainsSubstring(fmt::format("set:   {}\n", isa)));
    CHECK(run(on(cpu, "render --isa avx512 -o a.png"), {path()}).status == 2);
    for (const std::string flags : {"--aa 2", "--formula sin(z)*c --coloring stripe --max-iter 50",
                                    "--center 0,1 --span 1e-400"}) {
      must(on(cpu, "render --size 48x32 -o a.png " + flags));
      CHECK(read_png(*this / "a.png").width == 48);
    }
  }
  const std::string counts = "render home --size 64x48 --precision f64 -o ";
  must(on("Haswell", counts + "a.npy"));
  escapade(counts + "b.npy --isa scalar");
  CHECK((file("a.npy") == file("b.npy")));
}
#endif

}  // namespace esc::test
