#include "zoom/video_shard.hpp"

#include <map>

#include "base/text.hpp"
#include "image/byte_order.hpp"
#include "image/checksum.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;

// The trailer is an element's header, the manifest, its size, an Adler-32 of all that came before,
// and this.
constexpr std::string_view kEndMark = "escapade video shard\n";
constexpr std::size_t kTailBytes = 8 + kEndMark.size();

std::string trailer_of(const FilmManifest& manifest, Container container, std::uint32_t checksum) {
  const std::string text = serialize(manifest);
  std::string trailer;
  if (container == Container::mp4) {
    append_u32(trailer, 8 + text.size() + kTailBytes);
    trailer += "free";
  } else {
    trailer.assign("\xEC\x08", 2);  // EBML's Void, with a size of five bytes
    append_u32(trailer, text.size() + kTailBytes);
  }
  trailer += text;
  append_u32(trailer, text.size());
  append_u32(trailer, join_adler32(checksum, adler32_of(bytes_of(trailer)), trailer.size()));
  return trailer + std::string(kEndMark);
}

std::string read_text_at(const File& file, std::uint64_t offset, std::size_t size) {
  std::string text(size, '\0');
  return file.read_at(offset, std::as_writable_bytes(std::span(text))) ? text : "";
}

struct ShardSet {
  FilmManifest film;  ///< without its "shard"
  std::int64_t count = 0;
  std::map<std::int64_t, std::string> paths;
  std::vector<std::string> warnings;

  void add(const std::string& path) {
    FilmManifest manifest = read_video_shard(path);
    const Shard shard = parse_shard(manifest.option("shard"));
    manifest.options.erase("shard");
    if (paths.empty()) {
      film = manifest;
      count = shard.count;
    }
    std::string reason = differences(manifest, film);
    if (shard.count != count) reason = fmt::format("it is one of {}, not {}", shard.count, count);
    if (!reason.empty()) {
      refuse("{} is from another film than {}: {}", path, paths.begin()->second, reason);
    }
    if (const auto [first, added] = paths.emplace(shard.index, path); !added) {
      refuse("shard {}/{} is repeated: {} and {}", shard.index, count, first->second, path);
    }
    if (const std::string cause = slight_differences(manifest, film); !cause.empty()) {
      warnings.push_back(
          fmt::format("{} was {}, so some pixels may differ from a single run's", path, cause));
    }
  }
};

ShardSet gather(const std::vector<std::string>& paths, const Control& control) {
  ShardSet set;
  std::vector<std::string> problems;
  for (const std::string& path : paths) {
    control.check();
    try {
      set.add(path);
    } catch (const InputError& error) {
      problems.emplace_back(error.what());
    }
  }
  for (std::int64_t index = 1; index <= set.count; ++index) {
    if (set.paths.contains(index)) continue;
    problems.push_back(fmt::format("shard {}/{} is missing", index, set.count));
  }
  if (!problems.empty()) refuse("cannot merge:\n  {}", join(problems, "\n  "));
  for (const std::string& warning : set.warnings) control.warn(warning);
  return set;
}

}  // namespace

void write_video(const std::vector<Clip>& clips, Container container, double fps,
                 const std::optional<FilmManifest>& shard, const WorkFolder& folder,
                 OutputFile& output, const Control& control) {
  const File video =
      File::open_to_read(join_clips(clips, {container, fps, shard.has_value()}, folder, control));
  const std::uint32_t checksum =
      read_through(video, video.size(), [&](Bytes bytes) { output.write(bytes); });
  if (shard) output.write(trailer_of(*shard, container, checksum));
  // The pieces are about to be removed.
  if (!output.is_stream()) output.file().sync();
  output.commit();
}

FilmManifest read_video_shard(const std::string& path) {
  const File file = File::open_to_read(path);
  const std::uint64_t end = file.size() - kTailBytes;
  const std::string tail = file.size() < kTailBytes ? "" : read_text_at(file, end, kTailBytes);
  if (!tail.ends_with(kEndMark)) {
    refuse("{} is cut short or damaged, or is no video that 'zoom --shard' wrote", path);
  }
  const std::uint32_t size = load_u32(bytes_of(tail).data());
  if (size > end || read_through(file, end + 4) != load_u32(&bytes_of(tail)[4])) {
    refuse("{} is damaged; render it again", path);
  }
  return parse_film_manifest(read_text_at(file, end - size, size), path);
}

void merge_video_shards(const std::vector<std::string>& paths, const std::string& output,
                        const Control& control) {
  const Container container = container_named_by(output).value();
  const ShardSet set = gather(paths, control);
  if (set.film.option("codec") != codec_of(container)) {
    refuse("the shards hold {}, so name the output {}", set.film.option("codec"),
           container == Container::webm ? ".mp4 or .mkv" : ".webm");
  }
  const std::int64_t frames = parse_integer(set.film.option("frames"), 1, kMaxFrames) +
                              parse_integer(set.film.option("held-frames"), 0, kMaxFrames);
  std::vector<Clip> clips;
  for (const auto& [index, path] : set.paths) {
    std::error_code absent;
    if (fs::equivalent(path, output, absent)) refuse("{} is a shard; name another output", output);
    clips.push_back({path, frames_of({index, set.count}, frames)});
  }

  OutputFile file(output);
  const WorkFolder folder(file.target(), ".merging");
  folder.remove();
  folder.create();
  try {
    write_video(clips, container, parse_real(set.film.option("fps")), {}, folder, file, control);
  } catch (...) {
    folder.remove();
    throw;
  }
  folder.remove();
}

}  // namespace esc
