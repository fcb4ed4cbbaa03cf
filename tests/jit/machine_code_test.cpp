#include "jit/machine_code.hpp"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdlib>
#include <future>

#include "formula/compiler.hpp"
#include "jit/x86_encoder.hpp"
#include "kernel/dispatch.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/process.hpp"
#include "support/random_formula.hpp"
#include "support/samples.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

std::vector<Isa> isas_with_machine_code() {
  std::vector<Isa> isas = supported_isas();
  std::erase_if(
      isas, [](Isa isa) { return !has_x86_encoder() || (isa != Isa::avx2 && isa != Isa::avx512); });
  if (isas.empty()) WARN("skipped: there is no machine code on this CPU or in this build");
  return isas;
}

Program program_for(const std::string& formula) {
  return compile(analyse({formula}, 2, "", false), {});
}

bool is_interpreted(const MachineCode& code) {
  return std::ranges::none_of(code.stages(), [](const Stage& stage) { return stage.machine_code; });
}

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread is at work
std::vector<Sample> interpreted_samples(const Scene& scene, Isa isa, int count) {
  ::setenv("ESCAPADE_MACHINE_CODE", "0", 1);
  REQUIRE(is_interpreted(MachineCode(program_for("z^3-z+c"), isa)));
  const auto evaluator = prepare_evaluator(scene, isa, {});
  ::unsetenv("ESCAPADE_MACHINE_CODE");
  return samples_of(*evaluator, count);
}
// NOLINTEND(concurrency-mt-unsafe)

TEST_CASE("machine code gives the interpreter's bits, for any formulas and settings") {
  constexpr std::array kLooks{"", "lighting=1", "coloring=stripe", "coloring=trap lighting=1"};
  constexpr std::array kBailouts{"1.5", "4", "256", "256", "1e200", "inf"};
  for (const Isa isa : isas_with_machine_code()) {
    std::mt19937 random(1);
    int escaped = 0;
    for (int trial = 0; trial < 60; ++trial) {
      std::string settings = "center=-0.2,0 span=2.5 size=64x64 max-iter=70";
      for (auto left = 1 + random() % 5 / 3; left > 0; --left)
        settings += " formula=" + random_formula(random, trial % 10 == 0 ? 30 : trial % 5);
      settings += fmt::format(" {}", kLooks.at(random() % kLooks.size()));
      settings += fmt::format(" bailout={}", kBailouts.at(random() % kBailouts.size()));
      if (random() % 4 == 0) settings += " julia=-0.4,0.3";
      CAPTURE(settings, isa_name(isa));
      const Scene scene = scene_with(settings);
      const auto evaluator = prepare_evaluator(scene, isa, {});
      // Otherwise code that fails its own check would be compared as interpreted.
      CHECK(ProgramPass(evaluator->plan(), evaluator->plan().compiler_options(false), isa)
                .machine_code()
                .obstacle()
                .empty());
      const std::vector<Sample> samples = samples_of(*evaluator, 300);
      CHECK(differences(samples, interpreted_samples(scene, isa, 300)) == 0);
      escaped += static_cast<int>(
          std::ranges::count_if(samples, [](const Sample& s) { return s[0] > 5; }));
    }
    CHECK(escaped > 2000);
  }
}

TEST_CASE("the most formulas that may alternate can hold a thousand complex constants") {
  std::vector<std::string> formulas(64, "z^2+c");
  int constants = 0;
  for (std::string& formula : formulas) {
    for (int k = 0; k < 15; ++k, ++constants)
      formula += fmt::format("+z/({}+{}i)", 91001 + constants, 71001 + constants);
  }
  const Program program = compile(analyse(formulas, 2, "", false), {});
  CHECK(std::ssize(program.constants) >= 2 * static_cast<std::ptrdiff_t>(constants));
}

TEST_CASE("machine code that computes something else is not used") {
  for (const Isa isa : isas_with_machine_code()) {
    const Program program = program_for("z^3-z+c");
    CHECK(!is_interpreted(MachineCode(program, isa, generate_code(program, isa))));
    const MachineCode wrong(program, isa, generate_code(program_for("z^3+z+c"), isa));
    CHECK(is_interpreted(wrong));
    CHECK_THAT(wrong.obstacle(), ContainsSubstring("failed its check"));
  }
}

/// For this thread alone, as systemd's MemoryDenyWriteExecute does for a service.
bool deny_executable_memory() {
  std::array<sock_filter, 6> rules{{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
      BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  }};
  const sock_fprog filter{rules.size(), rules.data()};
  return ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         ::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
}

TEST_CASE("without executable memory the picture is the same, and `info` says why") {
  const std::vector render = words("render --formula z^3-z/2+c --lighting 1 --size 64x48 -q -o -");
  for (const Isa isa : isas_with_machine_code()) {
    const std::vector<std::string> info{"info", "--isa", std::string(isa_name(isa))};
    CHECK_THAT(run_escapade(info).out, ContainsSubstring("typed formulas:    machine code\n"));
    // The programs inherit the thread's filter.
    const std::vector denied = std::async(std::launch::async, [&] {
                                 return deny_executable_memory()
                                            ? std::vector{run_escapade(info), run_escapade(render)}
                                            : std::vector<Outcome>{};
                               }).get();
    if (denied.empty()) {
      WARN("skipped: this system has no seccomp filters");
      return;
    }
    CHECK_THAT(denied[0].out,
               ContainsSubstring("interpreted, since the system denies executable memory"));
    CHECK(denied[1].status == 0);
    CHECK((denied[1].out == run_escapade(render).out));
  }
}

}  // namespace
}  // namespace esc::test
