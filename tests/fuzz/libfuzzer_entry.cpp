// One libFuzzer program for all the targets: `escapade_fuzz --target=NAME [OPTION...] CORPUS`. With
// `--seeds=FOLDER` it first writes the target's seeds there. libFuzzer ignores flags with two
// dashes.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "fuzz/targets.hpp"

namespace {

esc::fuzz::Target chosen_target{};

std::string flag_value(std::span<char*> arguments, std::string_view flag) {
  for (const std::string_view argument : arguments) {
    if (argument.starts_with(flag)) return std::string(argument.substr(flag.size()));
  }
  return "";
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  const std::span arguments(*argv, static_cast<std::size_t>(*argc));
  const std::string name = flag_value(arguments, "--target=");
  for (const esc::fuzz::Target& target : esc::fuzz::targets()) {
    if (target.name == name) chosen_target = target;
    if (name.empty()) fmt::print("{}\n", target.name);
  }
  if (name.empty()) std::exit(0);
  if (chosen_target.run == nullptr) {
    fmt::print(stderr, "there is no target '{}'; without --target they are listed\n", name);
    std::exit(2);
  }
  if (const std::string folder = flag_value(arguments, "--seeds="); !folder.empty()) {
    int number = 0;
    for (const std::string& seed : chosen_target.seeds()) {
      std::ofstream(fmt::format("{}/seed-{}", folder, ++number), std::ios::binary) << seed;
    }
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen_target.run({reinterpret_cast<const char*>(data), size});
  return 0;
}
