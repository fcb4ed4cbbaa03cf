#include <filesystem>
#include <random>

#include "base/big_float.hpp"
#include "base/control_groups.hpp"
#include "base/cpu.hpp"
#include "base/text.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
using namespace std::string_literals;

TEST_CASE("text reads alike however it was saved") {
  const std::string clean = "caf\u00E9 -1\nb\n";
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + clean, "caf\xE9 -1\r\nb\r\n\x1A"s, "caf\u00E9\u00A0\u22121\rb\r"s,
        "\xFF\xFE\x63\0a\0f\0\xE9\0 \0-\0\x31\0\n\0b\0\n\0"s,
        "\0c\0a\0f\0\xE9\0 \0-\0\x31\0\n\0b\0\n"s}) {
    CHECK(decode_text(saved, "f") == clean);
  }
  CHECK(decode_text("\xFF\xFE\x3D\xD8\x00\xDE"s, "f") == "\U0001F600");
  CHECK_THAT(refusal([] { decode_text("ab\0cd"s, "f"); }), ContainsSubstring("binary"));
  CHECK_THAT(refusal([] { decode_text(std::string(kMaxTextBytes + 1, 'a'), "f"); }),
             ContainsSubstring("16 MB"));
}

TEST_CASE("messages suggest near names, and show no control characters") {
  CHECK(suggestion("centre", {"span", "center"}) == "; did you mean 'center'?");
  CHECK(suggestion("banana", {"span", "center"}).empty());
  CHECK(excerpt("a\x1B[2J") == "'a?[2J'");
}

TEST_CASE("a shell reads a quoted word back as it was") {
  for (const std::string word : {"plain", "", "it's $HOME `x` \"y\" \\ *", "#fff,z^2;\n~"}) {
    CHECK(run({"sh", "-c", "printf '[%s]' " + shell_quote(word)}).out == "[" + word + "]");
  }
}

TEST_CASE("FloatExp rounds as a double does, far outside a double's range") {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> draw(-8, 8);
  constexpr std::int64_t kScale = -40'000;
  for (int k = 0; k < 500; ++k) {
    const double a = draw(random);
    const double b = draw(random);
    const FloatExp x(a, kScale);
    const FloatExp y(b, kScale);
    REQUIRE((x + y).in_units(kScale) == a + b);
    REQUIRE((x * y).in_units(2 * kScale) == a * b);
    REQUIRE((x / y).to_double() == a / b);
    REQUIRE(sqrt(abs(x)).in_units(kScale / 2) == std::sqrt(std::abs(a)));
    REQUIRE((x < y) == (a < b));
  }
}

TEST_CASE("decimals keep their exponent and their last digits") {
  CHECK(to_decimal(parse_float_exp("2.5e-10000"), 10) == "2.5e-10000");
  CHECK(add_to_decimal("1", FloatExp(1, -100), FloatExp(1, -110)).substr(0, 36) ==
        "1.0000000000000000000000000000007888");
  CHECK_THROWS_AS(parse_double("nan"), InputError);
}

TEST_CASE("the tightest CPU quota among the control groups counts") {
  const TempDir root;
  CHECK_FALSE(cpu_quota(root.path()));
  for (const char* folder : {"proc/self", "sys/fs/cgroup/a/b", "sys/fs/cgroup/cpu"}) {
    std::filesystem::create_directories(root / folder);
  }
  write_file(root / "proc/self/cgroup", "0::/a/b\n");
  write_file(root / "sys/fs/cgroup/a/b/cpu.max", "max 100000\n");
  write_file(root / "sys/fs/cgroup/a/cpu.max", "250000 100000\n");
  CHECK(cpu_quota(root.path()) == 2.5);

  write_file(root / "proc/self/cgroup", "4:cpu,cpuacct:/\n");
  write_file(root / "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
  write_file(root / "sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  CHECK(cpu_quota(root.path()) == 0.5);
}

TEST_CASE("so does the tightest limit on memory") {
  const TempDir root;
  for (const char* folder : {"proc/self", "sys/fs/cgroup/a/b", "sys/fs/cgroup/memory/job"}) {
    std::filesystem::create_directories(root / folder);
  }
  write_file(root / "proc/self/cgroup", "0::/a/b\n");
  write_file(root / "sys/fs/cgroup/a/b/memory.max", "max\n");
  CHECK_FALSE(memory_quota(root.path()));
  write_file(root / "sys/fs/cgroup/a/memory.max", "8000000000\n");
  CHECK(memory_quota(root.path()) == 8e9);

  write_file(root / "proc/self/cgroup", "7:memory:/job\n");
  write_file(root / "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  write_file(root / "sys/fs/cgroup/memory/job/memory.limit_in_bytes", "500000000\n");
  CHECK(memory_quota(root.path()) == 5e8);
}

}  // namespace esc::test
