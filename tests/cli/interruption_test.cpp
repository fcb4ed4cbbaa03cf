// Signals, full disks and closed pipes, in real processes.
#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <random>
#include <thread>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"
#include "support/terminal.hpp"

namespace esc::test {
namespace {

/// Slow on purpose, in 256 bands of like cost.
std::vector<std::string> slow_render(const std::string& more) {
  return escapade_command(
      words("render --bounds -0.9,0.5,-0.5,0.5 --size 272x4096 --max-iter 400 --isa scalar "
            "--no-shortcuts --threads 2 " +
            more));
}

std::uintmax_t size_of(const std::string& path) {
  std::error_code absent;
  const std::uintmax_t size = std::filesystem::file_size(path, absent);
  return absent ? 0 : size;
}

void wait_until(const Process& process, const std::function<bool()>& condition) {
  while (process.running() && !condition()) {
    std::this_thread::sleep_for(std::chrono::microseconds(500));
  }
}

}  // namespace

TEST_CASE("a render killed at many points ends with the bytes of an unbroken one",
          "[minutes-under-tsan]") {
  const TempDir dir;
  REQUIRE(run(slow_render("-o whole.png"), {dir.path()}).status == 0);
  write_file(dir / "a.png", "old");
  std::mt19937 random(6);
  int kills = 0;
  for (; kills < 24; ++kills) {
    const int signal = std::array{SIGKILL, SIGINT, SIGKILL, SIGTERM}.at(kills % 4);
    const std::uintmax_t goal = size_of(dir / "a.png.resume") + 1 + random() % 100;
    Process process(slow_render("--resume -o a.png"), {dir.path()});
    // Some kills fall while it is starting, or checking the saved work.
    const bool early = signal == SIGKILL && kills > 0 && random() % 2 == 0;
    if (!early) wait_until(process, [&] { return size_of(dir / "a.png.resume") >= goal; });
    std::this_thread::sleep_for(std::chrono::microseconds(random() % (early ? 30'000 : 2000)));
    process.signal(signal);
    const Outcome outcome = process.wait();
    CAPTURE(kills, outcome.err);
    if (read_file(dir / "a.png") != "old") break;  // it outran the signal
    REQUIRE(outcome.status == (signal == SIGKILL ? -SIGKILL : 130));
    if (signal != SIGKILL) CHECK_THAT(outcome.err, ContainsSubstring("add --resume"));
  }
  CHECK(kills >= 4);
  if (kills == 24) {
    CHECK_THAT(run(slow_render("--resume -o a.png"), {dir.path()}).err,
               ContainsSubstring("resumed at"));
    CHECK(dir.names() == words("a.png whole.png"));
  }
  CHECK((read_file(dir / "a.png") == read_file(dir / "whole.png")));
}

TEST_CASE("a file-size limit is reported, spares the old file, and can be resumed from") {
  for (const std::string name : {"a.png", "a.tif", "a.bmp"}) {
    const TempDir dir;
    const auto command = words("render --size 400x600 --max-iter 50 --resume -o " + name);
    REQUIRE(run_escapade(command, {dir.path()}).status == 0);
    const std::string whole = read_file(dir / name);
    const auto size = static_cast<std::int64_t>(whole.size());
    for (const std::int64_t limit : {std::int64_t{300}, size / 2, size - 1}) {
      CAPTURE(name, limit);
      write_file(dir / name, "old");
      const Outcome cut = run_escapade(command, {dir.path(), limit});
      CHECK(cut.status == 1);
      CHECK_THAT(cut.err, ContainsSubstring("File too large"));
      CHECK(read_file(dir / name) == "old");
      const Outcome rest = run_escapade(command, {dir.path()});
      CHECK((rest.err.find("resumed at") != std::string::npos) == (limit > 300));
      CHECK((read_file(dir / name) == whole));
      CHECK(dir.names() == std::vector{name});
    }
  }
}

TEST_CASE("a full disk and a closed pipe are reported") {
  std::array<int, 2> ends{};
  REQUIRE(pipe(ends.data()) == 0);
  close(ends[0]);
  const int full = open("/dev/full", O_WRONLY | O_CLOEXEC);
  for (const auto& [out, cause] : {std::pair{ends[1], "Broken pipe"}, {full, "No space left"}}) {
    if (out < 0) continue;
    for (const char* line : {"render --size 64x64 -o -", "info"}) {
      const Outcome outcome = run_escapade(words(line), {.out = out});
      CHECK(outcome.status == 1);
      CHECK_THAT(outcome.err, ContainsSubstring(cause));
    }
    close(out);
  }
}

TEST_CASE("a second writer is refused, and Ctrl-C ends even an endless band") {
  const TempDir dir;
  Process first(escapade_command(words("render interior --max-iter 1e15 --no-shortcuts -o a.png")),
                {dir.path()});
  wait_until(first, [&] { return size_of(dir / "a.png.partial") > 0; });
  const Outcome second = run_escapade(words("render --resume -o a.png"), {dir.path()});
  CHECK(second.status == 2);
  CHECK_THAT(second.err, ContainsSubstring("another process"));
  first.signal(SIGINT);
  CHECK(first.wait().status == 130);
  CHECK(dir.names().empty());
}

TEST_CASE("a terminal gets a bar with the rate and the time left") {
  Terminal terminal;
  const TempDir dir;
  std::vector<std::string> command = slow_render("--aa 4 -o a.png");
  command.insert(command.begin(), {"env", "TERM=xterm"});
  const Process process(command, {.directory = dir.path(), .err = terminal.descriptor()});
  wait_until(process, [&] { return terminal.shown().find(" left") != std::string::npos; });
  CHECK_THAT(terminal.shown(), ContainsSubstring("\rrendering [") && ContainsSubstring("px/s") &&
                                   ContainsSubstring(" left"));
}

}  // namespace esc::test
