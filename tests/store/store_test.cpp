// The rules that stills and films share, apart from either's files.
#include "store/journal.hpp"
#include "store/shard_set.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

Identity job(const char* settings = "") {
  return {scene_with(settings, scene_with("size=8x6")), {{"fps", "30"}}, Shard{1, 3}, 100};
}

TEST_CASE("identities differ by name") {
  CHECK(differences(job(), job()).empty());
  CHECK(differences(job("size=4x3"), job()) == "size is 4x3, not 8x6");
  Identity other = job();
  other.options.clear();
  other.shard->index = 2;
  CHECK(differences(other, job()) == "fps is not set, not 30; shard is 2/3, not 1/3");
}

TEST_CASE("constants are part of an identity, in any order") {
  CHECK(differences(job("param=a=1 param=k=2"), job("param=K=2 param=a=1")).empty());
  CHECK(differences(job("param=a=1 param=k=2"), job("param=a=1 param=k=3")) ==
        "param k is 2, not 3");
  CHECK(differences(job(), job("param=k=3")) == "param k is not set, not 3");
}

TEST_CASE("a hybrid that release 1.0.0 imported is the same job as today's import") {
  const Identity old = job("formula=(re(z)+i*im(z))^2+c formula=(re(z)+i*im(fold(z)))^3+c start=0");
  CHECK(differences(old, job("formula=z^2+c formula=(re(z)+i*abs(im(z)))^3+c start=0")).empty());
  CHECK(differences(job("formula=(re(fold(z))-i*im(z))^2+c start=0"), job("formula=perpendicular"))
            .empty());
  CHECK_FALSE(differences(old, job("formula=z^2+c formula=z^3+c start=0")).empty());
}

TEST_CASE("another release or arithmetic matters only if it changed the limit") {
  Identity other = job();
  other.fused = false;
  CHECK(differences(other, job()).empty());
  CHECK_THAT(slight_differences(other, job()), ContainsSubstring("unfused"));
  other.max_iter = 200;
  CHECK_THAT(differences(other, job()),
             ContainsSubstring("200, not 100") && ContainsSubstring("unfused"));
}

class SavedWork final : public Journal {
 public:
  explicit SavedWork(double seconds) : Journal("out", "out.work"), seconds_(seconds) {}

 private:
  std::optional<double> find_saved_work(const Control& /*control*/) override { return seconds_; }
  [[nodiscard]] std::optional<Identity> saved_identity() const override { return job(); }

  double seconds_;
};

TEST_CASE("saved work is resumed by its own job, and dropped only if it is brief") {
  Listener listener;
  const auto refusal_of = [&](double seconds, const Identity& wanted, bool resume) {
    return refusal([&] { (void)SavedWork(seconds).open(wanted, resume, listener.control); });
  };
  CHECK(SavedWork(60).open(job(), true, listener.control));
  CHECK_THAT(refusal_of(60, job(), false), ContainsSubstring("add --resume"));
  CHECK_THAT(refusal_of(1, job("aa=3"), true), ContainsSubstring("aa is 1, not 3"));
  CHECK(listener.warnings.empty());
  CHECK_FALSE(SavedWork(9).open(job("aa=3"), false, listener.control));
  CHECK_THAT(listener.warnings, ContainsSubstring("starting out again"));
}

/// A path such as "2" stands for that shard of job(), and a letter after it for a change.
Identity identify(const std::string& path) {
  Identity identity = job(path.ends_with('x') ? "aa=2" : "");
  identity.shard->index = path.front() - '0';
  if (path.ends_with('r')) identity.release = "0.9";
  return identity;
}

constexpr ShardReader kReader{"film", identify};

TEST_CASE("shards are put in order, and the odd one gets the blame") {
  Listener listener;
  const auto gather = [&](const char* paths) {
    return gather_shards(words(paths), "out", kReader, listener.control).paths;
  };
  CHECK(gather("3 1 2") == words("1 2 3"));
  CHECK(listener.warnings.empty());
  CHECK_THAT(refusal([&] { gather("1x 2 3"); }),
             ContainsSubstring("1x is from another film") && ContainsSubstring("1/3 is missing"));
  CHECK_THAT(refusal([&] { gather("1 2 2r 3"); }), ContainsSubstring("2/3 is repeated"));
  CHECK(gather("1r 2 3") == words("1r 2 3"));
  CHECK(listener.warnings.starts_with("1r was rendered by Escapade 0.9"));
}

TEST_CASE(
    "a finished shard from another release is kept, with a warning, until its replacement is "
    "begun") {
  const TempDir dir;
  Listener listener;
  const auto is_finished = [&](const char* path) {
    return find_finished_shard(path, dir / "journal", job(), kReader, listener.control).has_value();
  };
  CHECK_FALSE(is_finished("1x"));
  CHECK_FALSE(is_finished("2"));
  CHECK(is_finished("1"));
  CHECK(listener.warnings.empty());
  CHECK(is_finished("1r"));
  CHECK_THAT(listener.warnings, ContainsSubstring("Escapade 0.9"));
  write_file(dir / "journal", "");
  CHECK_FALSE(is_finished("1r"));
  CHECK(is_finished("1"));
}

}  // namespace
}  // namespace esc::test
