// The checks on shards, of a still or of a film: that one is done, and that a set is whole.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/control.hpp"
#include "store/identity.hpp"

namespace esc {

/// How one kind of shard is read. Both functions throw InputError, naming the file and its fault.
struct ShardReader {
  std::string_view job;  ///< "scene" or "film", for messages
  /// The identity has a shard.
  Identity (*identify)(const std::string& path);
  /// Checks all the data, if `identify` does not. This is slow.
  void (*verify)(const std::string& path, const Control& control) = nullptr;
};

/// A scheduler may requeue a task that had just finished. This gives the identity of the shard at
/// `path` if that is the `wanted` one, and whole. One with slight differences will do, unless there
/// is a journal at `journal_path`: someone has then begun to replace it.
std::optional<Identity> find_finished_shard(const std::string& path,
                                            const std::string& journal_path, const Identity& wanted,
                                            const ShardReader& reader, const Control& control);

struct ShardSet {
  Identity identity;               ///< of the first shard
  std::vector<std::string> paths;  ///< one for each shard, in order
  std::set<std::string> audio;     ///< every file of sound that a shard names
};

/// Takes the shards in any order. Throws InputError naming each one that is missing, repeated,
/// damaged, from another job, or the `output` itself. It verifies their data only to complete such
/// a list; otherwise that is left to the merge, which reads it all anyway.
ShardSet gather_shards(const std::vector<std::string>& paths, const std::string& output,
                       const ShardReader& reader, const Control& control);

/// For a merge that has met damage: names every shard that has some.
[[noreturn]] void refuse_damaged(const ShardSet& set, const ShardReader& reader,
                                 const Control& control);

}  // namespace esc
