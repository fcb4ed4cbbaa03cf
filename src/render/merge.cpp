#include "render/merge.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "image/band_pipeline.hpp"
#include "render/band_writer.hpp"
#include "render/shard_file.hpp"

namespace esc {
namespace {

using Problems = std::vector<std::string>;

Shard part_of(const ShardFile& shard) { return shard.manifest.shard.value_or(Shard{}); }

void refuse_if_any(const Problems& problems) {
  if (problems.empty()) return;
  std::string text;
  for (const std::string& problem : problems)
    text += (problems.size() > 1 ? "\n  " : " ") + problem;
  refuse("cannot merge:{}", text);
}

void find_damage(const std::vector<ShardFile>& shards, Problems& problems, const Control& control) {
  for (const ShardFile& shard : shards) {
    if (shard.intact(control)) continue;
    problems.push_back(
        fmt::format("{} (shard {}/{}) is damaged: a band fails its checksum; render it again",
                    shard.path, part_of(shard).index, part_of(shard).count));
  }
}

/// The manifest that most shards share, so that it is the odd one that gets the blame.
Manifest usual_manifest(const std::vector<ShardFile>& shards) {
  std::map<std::string, int> votes;
  const ShardFile* winner = &shards.front();
  int most = 0;
  for (const ShardFile& shard : shards) {
    Manifest common = shard.manifest;
    common.shard = Shard{1, part_of(shard).count};
    if (const int count = ++votes[serialize(common, {})]; count > most) {
      most = count;
      winner = &shard;
    }
  }
  return winner->manifest;
}

void find_missing(const std::map<std::int64_t, ShardFile>& found, std::int64_t count,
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

/// One of each, in order.
std::vector<ShardFile> complete_set(const std::vector<std::string>& paths, const Control& control) {
  if (paths.empty()) refuse("there are no shards to merge");
  Problems problems;
  std::vector<ShardFile> shards;
  for (const std::string& path : paths) {
    try {
      shards.push_back(ShardFile::open(path));
    } catch (const InputError& error) {
      problems.emplace_back(error.what());
    }
  }
  if (shards.empty()) refuse_if_any(problems);

  Manifest usual = usual_manifest(shards);
  const std::int64_t count = usual.shard.value_or(Shard{}).count;
  std::map<std::int64_t, ShardFile> found;
  for (ShardFile& shard : shards) {
    const std::int64_t index = part_of(shard).index;
    usual.shard = Shard{index, count};
    if (const std::string changes = differences(shard.manifest, usual); !changes.empty()) {
      problems.push_back(
          fmt::format("{} is from another scene or split: its {}", shard.path, changes));
    } else if (found.contains(index)) {
      problems.push_back(fmt::format("shard {}/{} is repeated: {} and {}", index, count,
                                     found.at(index).path, shard.path));
    } else {
      if (const std::string cause = slight_differences(shard.manifest, usual); !cause.empty()) {
        control.warn(fmt::format("{} was {}, so some pixels may differ from a single run's",
                                 shard.path, cause));
      }
      found.emplace(index, std::move(shard));
    }
  }
  find_missing(found, count, problems);
  shards.clear();
  for (auto& entry : found) shards.push_back(std::move(entry.second));
  if (!problems.empty()) find_damage(shards, problems, control);
  refuse_if_any(problems);
  return shards;
}

void check_mergeable(const std::vector<ShardFile>& shards, const std::string& output, Codec codec) {
  const bool numbers = shards.front().manifest.codec == Codec::npy;
  if (numbers && codec != Codec::npy) {
    refuse("these shards hold numbers, not colours, so they merge only into a .npy file");
  }
  if (!numbers && codec == Codec::npy) {
    refuse("these shards hold colours; for a .npy, render shards with names like 1.npy.shard");
  }
  for (const ShardFile& shard : shards) {
    std::error_code absent;
    if (std::filesystem::equivalent(shard.path, output, absent)) {
      refuse("the output {} is one of the shards; choose another name", output);
    }
  }
}

}  // namespace

OutputSummary merge_shards(const std::vector<std::string>& paths, const std::string& output,
                           const Control& control) {
  const Format format = format_of(output);
  const std::vector<ShardFile> shards = complete_set(paths, control);
  Manifest manifest = shards.front().manifest;
  const Codec stored_codec = manifest.codec;
  manifest.codec = codec_of(format);
  manifest.shard.reset();
  const ImageSpec spec = manifest.spec();
  check_mergeable(shards, output, manifest.codec);
  check_output(output, format, spec, control);

  BandCodec decoder(stored_codec, spec);
  BandCodec encoder(manifest.codec, spec);
  Pool<EncodedBand> pool;
  struct Damage {};
  const auto read = [&](std::int64_t band, EncodedBand& out) {
    const std::int64_t count = std::ssize(shards);
    if (!shards[static_cast<std::size_t>(band % count)].read(band / count, out)) throw Damage{};
  };
  const auto produce = [&](std::int64_t band, EncodedBand& out) {
    control.check();
    if (stored_codec == manifest.codec) return read(band, out);
    EncodedBand& stored = pool.borrow();
    read(band, stored);
    encoder.encode(
        band, [&](std::byte* pixels) { decoder.decode(band, stored.bytes(), pixels); }, out);
    pool.give_back(stored);
  };

  const std::int64_t pixels = manifest.pixels_in(spec.bands());
  BandWriter writer(output, format, manifest, false, control);
  writer.begin();
  try {
    run_bands(spec, 0, spec.bands(), produce, [&](std::int64_t band, const EncodedBand& encoded) {
      writer.append(encoded);
      control.report({"merging", "px", static_cast<double>(manifest.pixels_in(band + 1)),
                      static_cast<double>(pixels)});
    });
  } catch (const Damage&) {
    Problems problems;
    find_damage(shards, problems, control);
    refuse_if_any(problems);
    fail("a shard changed while it was being merged");
  }
  return {pixels, 0, writer.finish(), manifest.max_iter};
}

}  // namespace esc
