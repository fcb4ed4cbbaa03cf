#include "store/shard_set.hpp"

#include <filesystem>
#include <functional>
#include <map>

#include "base/output_file.hpp"
#include "scene/scene_toml.hpp"

namespace esc {
namespace {

using Problems = std::vector<std::string>;

struct Found {
  std::string path;
  Identity identity;
};

void refuse_if_any(const Problems& problems) {
  if (problems.empty()) return;
  std::string text;
  for (const std::string& problem : problems)
    text += (problems.size() > 1 ? "\n  " : " ") + problem;
  refuse("cannot merge:{}", text);
}

/// Goes on after a refusal, so that one run names all that is wrong.
void noting_problems(Problems& problems, const std::function<void()>& check) {
  try {
    check();
  } catch (const InputError& error) {
    problems.emplace_back(error.what());
  }
}

void find_damage(const ShardSet& set, const ShardReader& reader, Problems& problems,
                 const Control& control) {
  if (reader.verify == nullptr) return;
  for (const std::string& path : set.paths) {
    noting_problems(problems, [&] { reader.verify(path, control); });
  }
}

/// The identity that most shards share, so that it is the odd one that gets the blame.
Identity usual_identity(const std::vector<Found>& shards) {
  std::map<std::string, int> votes;
  const Identity* winner = &shards.front().identity;
  int most = 0;
  for (const auto& [path, identity] : shards) {
    std::string key = fmt::format("{} {} {} {} {}", identity.shard->count, identity.max_iter,
                                  identity.release, identity.fused, to_toml(identity.scene));
    for (const auto& [name, value] : identity.options) key += fmt::format("\n{} {}", name, value);
    if (const int count = ++votes[key]; count > most) {
      most = count;
      winner = &identity;
    }
  }
  return *winner;
}

void find_missing(const std::map<std::int64_t, const Found*>& found, std::int64_t count,
                  Problems& problems) {
  std::int64_t next = 1;
  const auto gap_before = [&](std::int64_t index) {
    if (index - next > 8) {
      problems.push_back(
          fmt::format("shards {0}/{2} to {1}/{2} are missing", next, index - 1, count));
    } else {
      for (; next < index; ++next) {
        problems.push_back(fmt::format("shard {}/{} is missing", next, count));
      }
    }
    next = index + 1;
  };
  for (const auto& entry : found) gap_before(entry.first);
  gap_before(count + 1);
}

}  // namespace

std::optional<Identity> find_finished_shard(const std::string& path,
                                            const std::string& journal_path, const Identity& wanted,
                                            const ShardReader& reader, const Control& control) {
  if (!wanted.shard || is_stream(path)) return std::nullopt;
  try {
    Identity found = reader.identify(path);
    if (!differences(found, wanted).empty()) return std::nullopt;
    std::error_code absent;
    if (!slight_differences(found, wanted).empty() &&
        std::filesystem::exists(journal_path, absent)) {
      return std::nullopt;
    }
    if (reader.verify != nullptr) reader.verify(path, control);
    warn_of_slight_differences(path, found, wanted, control);
    return found;
  } catch (const InputError&) {
    return std::nullopt;  // none is there, or something else is, which is replaced as usual
  }
}

ShardSet gather_shards(const std::vector<std::string>& paths, const std::string& output,
                       const ShardReader& reader, const Control& control) {
  if (paths.empty()) refuse("there are no shards to merge");
  Problems problems;
  std::vector<Found> shards;
  for (const std::string& path : paths) {
    control.check();
    std::error_code absent;
    if (std::filesystem::equivalent(path, output, absent)) {
      problems.push_back(
          fmt::format("the output {} is one of the shards; choose another name", output));
    }
    noting_problems(problems, [&] { shards.push_back({path, reader.identify(path)}); });
  }
  if (shards.empty()) refuse_if_any(problems);

  Identity usual = usual_identity(shards);
  const std::int64_t count = usual.shard->count;
  std::map<std::int64_t, const Found*> found;
  for (const Found& shard : shards) {
    const std::int64_t index = shard.identity.shard->index;
    usual.shard = Shard{index, count};
    if (const std::string changes = differences(shard.identity, usual); !changes.empty()) {
      problems.push_back(
          fmt::format("{} is from another {} or split: its {}", shard.path, reader.job, changes));
    } else if (const auto [first, added] = found.emplace(index, &shard); !added) {
      problems.push_back(fmt::format("shard {}/{} is repeated: {} and {}", index, count,
                                     first->second->path, shard.path));
    }
  }
  find_missing(found, count, problems);

  ShardSet set;
  for (const auto& [index, shard] : found) set.paths.push_back(shard->path);
  if (!problems.empty()) find_damage(set, reader, problems, control);
  refuse_if_any(problems);
  for (const auto& [index, shard] : found) {
    warn_of_slight_differences(shard->path, shard->identity, usual, control);
    if (shard->identity.audio) set.audio.insert(*shard->identity.audio);
  }
  set.identity = found.at(1)->identity;
  return set;
}

void refuse_damaged(const ShardSet& set, const ShardReader& reader, const Control& control) {
  Problems problems;
  find_damage(set, reader, problems, control);
  refuse_if_any(problems);
  fail("a shard changed while it was being merged");
}

}  // namespace esc
