// Escape data in EXR files. OpenEXR's C++ library reads ours, and writes those of other programs.
#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputFile.h>
#include <ImfIntAttribute.h>
#include <ImfOutputFile.h>
#include <ImfStringAttribute.h>
#include <ImfTiledOutputFile.h>

#include <bit>
#include <escapade/escapade.hpp>
#include <filesystem>
#include <numbers>
#include <random>

#include "base/cpu.hpp"
#include "import/load_scene.hpp"
#include "render/output_job.hpp"
#include "render/recolored_scene.hpp"
#include "scene/scene_toml.hpp"
#include "store/still_merge.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Complex = std::complex<double>;
using Names = std::vector<std::string>;

constexpr std::uint32_t kInside = 0xffffffff;

void recolor(const std::string& exr, const std::string& settings, const std::string& path,
             OutputOptions options = {}, const Control& control = {}) {
  const SavedSamples samples(exr, control, settings_in(settings));
  options.samples = &samples;
  render_to_file(recolored_scene(samples, settings_in(settings), control), path, options, control);
}

/// In levels.
int largest_difference(const std::string& one_png, const std::string& other_png) {
  const auto one = read_png(one_png).samples;
  const auto other = read_png(other_png).samples;
  REQUIRE(one.size() == other.size());
  int largest = 0;
  for (std::size_t k = 0; k < one.size(); ++k)
    largest = std::max(largest, std::abs(one[k] - other[k]));
  return largest;
}

/// Cancels once half is written.
Control interrupting() {
  return {[](const Progress& progress) {
            if (progress.stage == "rendering" && progress.done >= progress.total / 2)
              throw Cancelled();
          },
          {}};
}

/// A whole file in memory. A channel whose name is N, N0 or N1 holds integers, and any other
/// floats.
struct Exr {
  static Imf::PixelType type_of(const std::string& name) {
    return name == "N" || name == "N0" || name == "N1" ? Imf::UINT : Imf::FLOAT;
  }

  explicit Exr(int width, int height) : header(width, height) {}
  explicit Exr(const std::string& path) {
    Imf::InputFile file(path.c_str());
    header = file.header();
    const auto size = header.dataWindow().size();
    for (auto it = header.channels().begin(); it != header.channels().end(); ++it)
      channels[it.name()].resize(static_cast<std::size_t>(size.x + 1) * (size.y + 1));
    file.setFrameBuffer(frame());
    file.readPixels(0, size.y);
  }

  Imf::FrameBuffer frame() {
    Imf::FrameBuffer slices;
    for (auto& [name, values] : channels)
      slices.insert(name, Imf::Slice::Make(type_of(name), values.data(), header.dataWindow()));
    return slices;
  }

  void save(const std::string& path) {
    header.channels() = {};
    for (const auto& channel : channels)
      header.channels().insert(channel.first, type_of(channel.first));
    if (!header.hasTileDescription()) {
      Imf::OutputFile file(path.c_str(), header);
      file.setFrameBuffer(frame());
      return file.writePixels(header.dataWindow().size().y + 1);
    }
    Imf::TiledOutputFile file(path.c_str(), header);
    file.setFrameBuffer(frame());
    file.writeTiles(0, file.numXTiles() - 1, 0, file.numYTiles() - 1);
  }

  [[nodiscard]] float real(const std::string& name, std::size_t k) const {
    return std::bit_cast<float>(channels.at(name)[k]);
  }
  void add(const std::string& name, double value) {
    channels[name].push_back(std::bit_cast<std::uint32_t>(static_cast<float>(value)));
  }

  Imf::Header header;
  std::map<std::string, std::vector<std::uint32_t>> channels;
};

/// A view that is turned and mirrored, in which no orbit is long enough to be chaotic.
constexpr const char* kPlace =
    "center=-0.3,0.4 zoom=2 rotate=-25 flip=true size=70x45 max-iter=30 bailout=625 precision=f64";
constexpr const char* kPlaceInFraktaler3 =
    "program = 'fraktaler-3'\nlocation.real = '-0.3'\nlocation.imag = '0.4'\nlocation.zoom = '2'\n"
    "bailout.iterations = 30\ntransform.rotate = 25\ntransform.reflect = true\n";
constexpr const char* kPlaceInKallesFraktaler =
    "Re: -0.3\r\nIm: 0.4\r\nZoom: 2\r\nIterations: 30\r\nRotateAngle: -25\r\n"
    "BailoutRadiusPreset: 3\r\nBailoutRadiusCustom: 625\r\n";

/// That view from a plain loop. DEY points up, or down with a `y_sign` of -1.
Exr iterate_place(std::uint32_t bias, double y_sign) {
  Exr exr(70, 45);
  const auto points = points_of(scene_with(kPlace));
  const Complex right = points[1] - points[0];
  const Complex up = points[0] - points[70];
  for (const Complex c : points) {
    Complex z;
    Complex derivative;
    std::uint32_t n = 0;
    for (; n < 30 && std::abs(z) <= 625; ++n) {
      derivative = 2.0 * z * derivative + 1.0;
      z = z * z + c;
    }
    const bool escaped = std::abs(z) > 625;
    const double size = std::log(std::abs(z));
    const Complex slope =
        Complex((derivative * right / z).real(), y_sign * (derivative * up / z).real()) / size;
    const Complex distance = escaped ? slope / std::norm(slope) : 0;
    const double turns = std::arg(z) / (2 * std::numbers::pi);
    exr.channels["N"].push_back(escaped ? n + bias : kInside);
    exr.add("NF", escaped ? 1 - std::log2(size / std::log(625)) : 0);
    exr.add("T", escaped ? turns - std::floor(turns) : 0);
    exr.add("DEX", distance.real());
    exr.add("DEY", distance.imag());
  }
  exr.header.insert("Iterations", Imf::IntAttribute(30));
  exr.header.insert("IterationsBias", Imf::IntAttribute(1024));
  return exr;
}

}  // namespace

TEST_CASE("an EXR's channels are those of a plain loop, measured in samples") {
  const TempDir dir;
  const Exr expected = iterate_place(1024, 1);
  for (const char* sampling :
       {"", "precision=deep", "size=14x9 aa=5", "interior=period",
        "interior=multiplier precision=deep coloring=stripe", "formula=z*z+c+0*zprev start=0"}) {
    CAPTURE(sampling);
    const Scene scene = scene_with(sampling, scene_with(kPlace));
    render_to_file(scene, dir / "a.exr", {}, {});
    CHECK(load_scene(dir / "a.exr") == scene);
    CHECK(scene_from_bytes(read_file(dir / "a.exr"), "upload", {}) == scene);
    const Exr exr(dir / "a.exr");
    CHECK(exr.header.typedAttribute<Imf::IntAttribute>("Iterations").value() == 30);
    CHECK(exr.header.typedAttribute<Imf::IntAttribute>("IterationsBias").value() == 1024);
    REQUIRE((exr.channels.at("N") == expected.channels.at("N")));
    for (const std::string name : {"NF", "T", "DEX", "DEY"}) {
      double worst = 0;
      for (std::size_t k = 0; k < exr.channels.at(name).size(); ++k) {
        const double distance = std::hypot(expected.real("DEX", k), expected.real("DEY", k));
        const double error = exr.real(name, k) - expected.real(name, k);
        worst = std::max(worst, std::abs(error) / (name[0] == 'D' ? distance + 1e-30 : 1));
      }
      CAPTURE(name);
      CHECK(worst < 1e-4);
    }
  }
}

TEST_CASE("recolouring matches a direct render, whatever the settings") {
  const TempDir dir;
  std::mt19937 random(16);
  const auto one_of = [&](const Names& choices) {
    return " " + choices[random() % choices.size()];
  };
  for (int trial = 0; trial < 50; ++trial) {
    std::string sampling = fmt::format("size={}x", 1 + random() % 60);
    sampling += std::to_string(1 + random() % 60);
    sampling += one_of({"max-iter=80", "max-iter=auto", "center=0,1 span=1e-30 max-iter=500",
                        "formula=burning-ship stretch=3,20 max-iter=50", "power=5 max-iter=40",
                        "formula=sin(z)*c max-iter=20", "julia=-0.8,0.156 max-iter=99",
                        "bounds=-2,1,-1,0.5 max-iter=60", "power=3 precision=deep max-iter=70",
                        "formula=newton max-iter=40", "formula=magnet max-iter=40"});
    sampling += one_of({"bailout=auto", "bailout=2", "bailout=1e200"});
    sampling += one_of({"aa=1", "aa=2", "aa=3", "aa=2 jitter=true"});
    sampling += one_of({"", "rotate=33", "flip=true rotate=200"});
    std::string saved = one_of({"coloring=smooth", "coloring=stripe", "coloring=trap"});
    std::string colors =
        one_of({saved, saved, "coloring=histogram", "coloring=distance", "coloring=bands",
                "coloring=log", "coloring=steepness", "coloring=smooth fit=auto"});
    colors += one_of({"palette=gold", "palette=glacier palette-density=7 transfer=sqrt"});
    colors += one_of({"", "lighting=0.5", "lighting=1 light-angle=20 inside=#203040",
                      "relief=0.6 outline=0.5 calm=1", "glow=1"});
    colors += one_of({"", "depth=16", "dither=true dpi=300"});
    if (random() % 3 == 0) {
      saved += " interior=period";
      colors += one_of({"interior=flat", "interior=period", "interior=multiplier"});
    }
    CAPTURE(trial, sampling, saved, colors);
    render_to_file(scene_with(sampling + saved), dir / "a.exr", {}, {});
    recolor(dir / "a.exr", colors, dir / "a.png");
    render_to_file(scene_with(sampling + colors), dir / "b.png", {}, {});
    CHECK(largest_difference(dir / "a.png", dir / "b.png") <= 1);
    CHECK(load_scene(dir / "a.png") == load_scene(dir / "b.png"));
  }
}

TEST_CASE("a look is fitted to saved samples as to the view, and keeps their antialiasing") {
  const TempDir dir;
  const std::string sampling = "size=40x30 center=-0.75,0.1 span=0.1 max-iter=200 bailout=2 aa=2";
  for (const char* saved : {"", "look=ink ", "fit=10,20 "}) {
    CAPTURE(saved);
    render_to_file(scene_with(saved + sampling + " jitter=false"), dir / "a.exr", {}, {});
    CHECK_FALSE(load_scene(dir / "a.exr").color.fit.is_automatic);
    Control watched;
    watched.on_progress = [](const Progress& progress) { CHECK(progress.stage == "rendering"); };
    recolor(dir / "a.exr", "look=auto", dir / "a.png", {}, watched);
    render_to_file(scene_with("look=auto jitter=false " + sampling), dir / "b.png", {}, {});
    CHECK(largest_difference(dir / "a.png", dir / "b.png") <= 1);
    CHECK(load_scene(dir / "a.png") == load_scene(dir / "b.png"));
  }
}

TEST_CASE("the inside is coloured only from samples that have its cycles") {
  const TempDir dir;
  const std::string inside = "size=20x20 center=-0.1,0 span=0.2 max-iter=200 ";
  const auto recolored = [&](const std::string& saved, const std::string& colors) {
    render_to_file(scene_with(saved), dir / "a.exr", {}, {});
    recolor(dir / "a.exr", colors, dir / "a.png");
    return load_scene(dir / "a.png").color.interior;
  };
  CHECK(recolored(inside, "look=auto") == Interior::flat);
  CHECK(recolored("size=20x20 interior=period", "interior=auto") == Interior::flat);
  CHECK(recolored(inside + "interior=auto", "look=auto") == Interior::multiplier);
  render_to_file(scene_with(inside + "look=auto aa=1"), dir / "b.png", {}, {});
  CHECK(largest_difference(dir / "a.png", dir / "b.png") <= 1);
  CHECK_THAT(refusal([&] { recolored("size=9x9 formula=newton", "interior=period"); }),
             ContainsSubstring("lacks the channels for --interior"));
}

TEST_CASE("saved samples give the numbers of a direct render, and every kind of picture") {
  const TempDir dir;
  // Counts beyond 32 bits take two channels, and a limit that high is stored as text.
  const Scene scene = scene_with("center=0.1,0.3 span=0.9 size=30x20 aa=3 bailout=2 max-iter=6e9");
  render_to_file(scene, dir / "a.exr", {}, {});
  const Exr exr(dir / "a.exr");
  CHECK(exr.header.typedAttribute<Imf::StringAttribute>("Iterations").value() == "6000000000");
  CHECK(exr.channels.at("N1").front() == kInside);
  for (const std::string name : {"count.npy", "smooth.npy", "count.tif", "count.jpg"}) {
    const std::string field = "field=" + name.substr(0, name.find('.'));
    recolor(dir / "a.exr", field, dir / name);
    render_to_file(scene_with(field, scene), dir / ("direct-" + name), {}, {});
    CAPTURE(name);
    CHECK((read_file(dir / name) == read_file(dir / ("direct-" + name))));
  }
}

TEST_CASE("an EXR is the same after threads, resuming and shards") {
  const TempDir dir;
  const Scene scene = scene_with("size=300x70 aa=2 max-iter=60 coloring=stripe");
  with_threads(1, [&] { render_to_file(scene, dir / "whole.exr", {}, {}); }, {});
  const std::string whole = read_file(dir / "whole.exr");
  const auto size = static_cast<double>(estimate_output(scene, dir / "a.exr", {}, {}).file_bytes);
  CHECK(size == Approx(whole.size()).epsilon(0.15));

  write_file(dir / "a.exr", "old");
  CHECK_THROWS_AS(render_to_file(scene, dir / "a.exr", {}, interrupting()), Cancelled);
  CHECK(read_file(dir / "a.exr") == "old");
  CHECK_THAT(refusal([&] { recolor(dir / "a.exr.partial", "", dir / "a.png"); }),
             ContainsSubstring("unfinished"));
  std::string partial = read_file(dir / "a.exr.partial");
  partial[1000] ^= 1;
  write_file(dir / "a.exr.partial", partial);
  CHECK(render_to_file(scene, dir / "a.exr", {.resume = true}, {}).resumed_pixels > 0);
  CHECK((read_file(dir / "a.exr") == whole));

  const Names shards{dir / "1.exr.shard", dir / "2.exr.shard"};
  for (const int k : {1, 2}) render_to_file(scene, shards[k - 1], {.shard = Shard{k, 2}}, {});
  merge_shards(shards, dir / "b.exr", {});
  CHECK((read_file(dir / "b.exr") == whole));
  CHECK_THAT(refusal([&] { merge_shards(shards, dir / "b.png", {}); }),
             ContainsSubstring("merge them into an .exr"));
}

TEST_CASE("a recoloured picture resumes and shards, but only from the same samples") {
  const TempDir dir;
  render_to_file(scene_with("size=300x70 max-iter=60"), dir / "a.exr", {}, {});
  escapade::recolor(dir / "a.exr", {{"palette", "gold"}}, dir / "whole.png");
  CHECK_THROWS_AS(recolor(dir / "a.exr", "palette=gold", dir / "a.png", {}, interrupting()),
                  Cancelled);
  CHECK_THAT(refusal([&] {
               render_to_file(load_scene(dir / "whole.png"), dir / "a.png", {.resume = true}, {});
             }),
             ContainsSubstring("saved-samples"));
  recolor(dir / "a.exr", "palette=gold", dir / "a.png", {.resume = true});
  CHECK((read_file(dir / "a.png") == read_file(dir / "whole.png")));

  const Names shards{dir / "1.shard", dir / "2.shard"};
  for (const int k : {1, 2})
    recolor(dir / "a.exr", "palette=gold", shards[k - 1], {.shard = Shard{k, 2}});
  merge_shards(shards, dir / "b.png", {});
  CHECK((read_file(dir / "b.png") == read_file(dir / "whole.png")));
  CHECK_THAT(refusal([&] { merge_shards(shards, dir / "b.exr", {}); }),
             ContainsSubstring("1.exr.shard"));
}

TEST_CASE("other programs' EXRs open, however they are stored") {
  const TempDir dir;
  const std::string path = dir / "a.exr";
  render_to_file(scene_with("lighting=1", scene_with(kPlace)), dir / "direct.png", {}, {});
  const auto difference = [&](Exr& exr, const Control& control = {}) {
    exr.save(path);
    recolor(path, "lighting=1", dir / "a.png", {}, control);
    return largest_difference(dir / "a.png", dir / "direct.png");
  };

  SECTION("Fraktaler 3") {
    Exr exr = iterate_place(1024, -1);
    exr.header.insert("Fraktaler3", Imf::StringAttribute(kPlaceInFraktaler3));
    exr.channels["B"] = exr.channels["T"];
    exr.header.dataWindow() = {{-7, 5}, {62, 49}};
    for (const bool tiled : {false, true}) {
      if (tiled) exr.header.setTileDescription({32, 20});
      for (const auto compression :
           {Imf::NO_COMPRESSION, Imf::RLE_COMPRESSION, Imf::ZIPS_COMPRESSION, Imf::ZIP_COMPRESSION,
            Imf::PIZ_COMPRESSION, Imf::PXR24_COMPRESSION, Imf::B44_COMPRESSION}) {
        exr.header.compression() = compression;
        exr.header.lineOrder() = compression % 2 == 0 ? Imf::INCREASING_Y : Imf::DECREASING_Y;
        CAPTURE(tiled, compression);
        CHECK(difference(exr) <= 1);
      }
    }
    CHECK(load_scene(dir / "a.png").view == scene_with(kPlace).view);
    // The samples nearest to the probe's points give nearly the same histogram.
    recolor(path, "coloring=histogram", dir / "a.png");
    render_to_file(scene_with("coloring=histogram", scene_with(kPlace)), dir / "b.png", {}, {});
    CHECK(largest_difference(dir / "a.png", dir / "b.png") <= 12);
    // And nearly the same fit.
    recolor(path, "look=auto", dir / "a.png");
    render_to_file(scene_with("fit=auto", scene_with(kPlace)), dir / "b.png", {}, {});
    const auto found = load_scene(dir / "a.png").color.fit.stops;
    const auto direct = load_scene(dir / "b.png").color.fit.stops;
    REQUIRE(found.size() == direct.size());
    for (std::size_t k = 0; k < found.size(); ++k)
      CHECK(found[k].count == Approx(direct[k].count).epsilon(0.1));
  }
  SECTION("Kalles Fraktaler, with long counts") {
    Exr exr = iterate_place(1023, 1);
    exr.header = Imf::Header(70, 45);
    exr.header.insert("KallesFraktaler2+", Imf::StringAttribute(kPlaceInKallesFraktaler));
    exr.header.insert("Iterations", Imf::StringAttribute("30"));
    exr.header.insert("IterationsBias", Imf::StringAttribute("4294968320"));
    exr.channels["N0"] = exr.channels["N"];
    for (const std::uint32_t n : exr.channels["N"])
      exr.channels["N1"].push_back(n == kInside ? n : 1);
    exr.channels.erase("N");
    CHECK(difference(exr) <= 1);
  }
  SECTION("a location that can't be imported") {
    Exr exr = iterate_place(1024, 1);
    exr.header.insert("Fraktaler3", Imf::StringAttribute(std::string(kPlaceInFraktaler3) +
                                                         "transform.vertical_flip = true\n"));
    const Listener listener;
    CHECK(difference(exr, listener.control) <= 1);
    CHECK_THAT(listener.warnings, ContainsSubstring("without their scene"));
    CHECK(read_png(dir / "a.png").text.empty());
  }
  SECTION("counts alone, with a gap") {
    Exr exr(70, 45);
    exr.channels["N"] = iterate_place(0, 1).channels["N"];
    exr.channels["N"][0] = 0;
    exr.save(path);
    const Listener listener;
    recolor(path, "coloring=bands", dir / "a.png", {}, listener.control);
    CHECK_THAT(listener.warnings, ContainsSubstring("NF") && ContainsSubstring("glitched"));
    auto expected = pixels_of(scene_with("coloring=bands", scene_with(kPlace)));
    std::fill_n(expected.begin(), 3, 0);
    CHECK(std::ranges::equal(read_png(dir / "a.png").samples, expected));
    recolor(path, "fit=auto", dir / "b.png");
    CHECK(largest_difference(dir / "a.png", dir / "b.png") > 100);
    CHECK_THAT(refusal([&] { difference(exr); }), ContainsSubstring("DEX"));
    CHECK_THAT(refusal([&] { load_scene(path); }), ContainsSubstring("carries no scene"));
  }
  SECTION("an ordinary picture") {
    Exr exr(1, 1);
    exr.add("R", 1);
    CHECK_THAT(refusal([&] { difference(exr); }), ContainsSubstring("holds no escape data"));
  }
}

TEST_CASE("a damaged EXR is refused, and never gives a wrong picture") {
  const TempDir dir;
  render_to_file(scene_with("size=24x20 max-iter=40"), dir / "a.exr", {}, {});
  const std::string flags = "coloring=histogram lighting=1";
  recolor(dir / "a.exr", flags, dir / "a.ppm");
  const std::string sound = read_file(dir / "a.exr");
  const std::string picture = read_file(dir / "a.ppm");
  std::mt19937 random(16);
  int refused = 0;
  for (int trial = 0; trial < 150; ++trial) {
    // The probe is most of so small a file; the other attributes and the rows lie around it.
    const std::size_t at = trial % 4 == 0 ? random() % 500 : sound.size() - 1 - random() % 9000;
    std::string bytes = sound;
    bytes[at] = static_cast<char>(bytes[at] ^ (1U << random() % 8));
    if (trial % 5 == 0) bytes.resize(at);
    write_file(dir / "b.exr", bytes);
    const std::string message = refusal([&] { recolor(dir / "b.exr", flags, dir / "a.ppm"); });
    CAPTURE(trial, at, message);
    CHECK((read_file(dir / "a.ppm") == picture));
    CHECK((message == "accepted" ? trial % 5 != 0 : message.find("b.exr") != std::string::npos));
    refused += message == "accepted" ? 0 : 1;
  }
  CHECK(refused > 120);
}

TEST_CASE("render says what an EXR can't give, and how to get it") {
  const TempDir dir;
  const auto render = [&](const std::string& line) {
    return run_escapade(words("render " + line), {.directory = dir.path()});
  };
  CHECK_THAT(render("--size 20x12 --aa adaptive -o a.exr").err, ContainsSubstring("all 4x4"));
  const std::map<std::string, std::string> refusals{
      {"--size 20x12 --zoom 2 -o a.png", "--zoom needs new samples"},
      {"--size 40x24 -o a.png", "--size needs new samples"},
      {"--aa 2 -o a.png", "--aa needs new samples"},
      {"--max-iter 7 -o a.png", "--max-iter needs new samples"},
      {"--coloring trap -o a.png", "lacks the channels for --coloring trap"},
      {"-o a.npy", "the middle of each pixel"},
      {"-o a.exr", "holds samples already"}};
  for (const auto& [flags, cause] : refusals) {
    const Outcome outcome = render("a.exr " + flags);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, ContainsSubstring(cause) && ContainsSubstring("--save-scene"));
  }
  CHECK(dir.names() == Names{"a.exr"});
  std::filesystem::create_symlink("a.exr", dir / "link.png");
  std::filesystem::copy(dir / "a.exr", dir / "misnamed.png");
  for (const char* line : {"a.exr -o link.png", "misnamed.png -o misnamed.png"})
    CHECK_THAT(render(line).err, ContainsSubstring("saved samples"));
  CHECK((render("a.exr --size 20x12 --aa adaptive --palette gold -o -").out ==
         render("--size 20x12 --aa 4 --palette gold -o -").out));
  CHECK(render("a.exr --size 40x24 --save-scene a.toml").status == 0);
  CHECK(load_scene(dir / "a.toml") == scene_with("size=40x24 aa=4"));
}

TEST_CASE("version 1 of the EXR opens, and version 2 of the shard; a later one is refused") {
  const TempDir dir;
  const Scene scene = load_scene(fixture("samples-v1.exr"));
  for (const char* colors : {"coloring=stripe lighting=1", "coloring=histogram"}) {
    recolor(fixture("samples-v1.exr"), colors, dir / "a.png");
    render_to_file(scene_with(colors, scene), dir / "b.png", {}, {});
    CHECK(largest_difference(dir / "a.png", dir / "b.png") <= 1);
  }
  recolor(fixture("samples-v1.exr"), "fit=auto", dir / "a.png");
  CHECK(load_scene(dir / "a.png").color.fit.stops.size() == 17);
  merge_shards({fixture("shards-v2/1.exr.shard")}, dir / "a.exr", {});
  CHECK((read_file(dir / "a.exr") == read_file(fixture("samples-v1.exr"))));

  Exr later(fixture("samples-v1.exr"));
  later.header.insert("escapade-format", Imf::IntAttribute(2));
  later.save(dir / "a.exr");
  CHECK_THAT(refusal([&] { load_scene(dir / "a.exr"); }), ContainsSubstring("a newer Escapade"));
}

}  // namespace esc::test
