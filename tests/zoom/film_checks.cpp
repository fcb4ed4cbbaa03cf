#include "zoom/film_checks.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>

#include "base/error.hpp"
#include "base/text.hpp"
#include "support/catch.hpp"

namespace esc::test {

Words zoom(const Words& more) {
  Words words{"zoom",   "--center",   "-0.7436438870,0.1318259042",
              "--zoom", "1e3",        "--size",
              "64x36",  "--max-iter", "500"};
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

Outcome succeed(const Words& words, const TempDir& in) {
  Outcome outcome = run_escapade(words, {.directory = in.path()});
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome;
}

bool says(const std::string& text, const std::string& part) {
  UNSCOPED_INFO(text);
  return text.find(part) != std::string::npos;
}

bool refuses(const Words& words, const TempDir& in, const std::string& cause) {
  const Outcome outcome = run_escapade(words, {.directory = in.path()});
  return says(outcome.err, cause) && outcome.status == 2;
}

std::string probe(const std::string& video, const std::string& entries, const std::string& stream) {
  return run({"ffprobe", "-v", "error", "-count_frames", "-select_streams", stream, "-show_entries",
              entries, "-of", "default=nw=1", video})
      .out;
}

std::string decode(const std::string& video, const std::string& format) {
  const Outcome outcome =
      run({"ffmpeg", "-v", "warning", "-i", video, "-fps_mode", "passthrough", "-sws_flags",
           "accurate_rnd+full_chroma_int", "-f", "rawvideo", "-pix_fmt", format, "-"});
  INFO(outcome.err);
  CHECK(outcome.err.empty());
  return outcome.out;
}

void check_times(const std::string& video, int frames, double fps, double slack) {
  INFO(video);
  const std::string lines = probe(video, "frame=pts_time:stream=avg_frame_rate:format=duration");
  int frame = 0;
  double worst = 0;
  double rate = 0;
  double duration = 0;
  for (const TextLine& line : lines_of(lines)) {
    const auto parts = words_of(line.text, "=/");
    const auto number = [&](std::size_t k) {
      return std::strtod(std::string(parts.at(k)).c_str(), nullptr);
    };
    if (parts[0] == "pts_time") worst = std::max(worst, std::abs(number(1) - frame++ / fps));
    if (parts[0] == "avg_frame_rate") rate = number(1) / number(2);
    if (parts[0] == "duration") duration = number(1);
  }
  CHECK(frame == frames);
  CHECK(worst < 0.0006);
  CHECK(std::abs(rate / fps - 1) < 1e-4);
  CHECK(std::abs(duration - frames / fps) < slack);
}

Outcome run_without(const Words& hidden, const Words& words, const TempDir& in) {
  const TempDir programs;
  write_file(programs / "ffmpeg", fmt::format(R"(#!/bin/sh
for word; do
  shift
  case $word in {}) word=absent ;; esac
  set -- "$@" "$word"
done
PATH=${{PATH#*:}} exec ffmpeg "$@"
)",
                                              join(hidden, "|")));
  std::filesystem::permissions(programs / "ffmpeg", std::filesystem::perms::owner_all);
  Words command = escapade_command(words);
  command.insert(command.begin(), {"env", "PATH=" + programs.path() + ":" + std::getenv("PATH")});
  return run(command, {.directory = in.path()});
}

int pieces_in(const std::string& folder, const std::string& extension) {
  std::error_code absent;
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent))
    count += entry.path().extension() == extension ? 1 : 0;
  return count;
}

}  // namespace esc::test
