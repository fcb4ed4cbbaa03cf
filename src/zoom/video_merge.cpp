#include "zoom/video_merge.hpp"

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "scene/values.hpp"
#include "store/video_shard.hpp"
#include "zoom/film_identity.hpp"
#include "zoom/soundtrack.hpp"

namespace esc {
namespace {

std::optional<std::string> sound_named_by(const ShardSet& set) {
  if (set.audio.empty()) return std::nullopt;
  if (set.audio.size() > 1) {
    refuse("the shards name different files for their sound: {}; choose one with --audio FILE",
           join({set.audio.begin(), set.audio.end()}, " and "));
  }
  const std::string& path = *set.audio.begin();
  try {
    File::open_to_read(path);
  } catch (const InputError& error) {
    refuse("the shards were made with sound, but {}; say where it is now with --audio FILE",
           error.what());
  }
  return path;
}

}  // namespace

void write_video(const std::vector<Clip>& clips, Container container, const Identity& film,
                 const WorkFolder& folder, OutputFile& output, const Control& control) {
  const Joining how{.container = container,
                    .codec = video_codec_named(film.option("codec")),
                    .fps = parse_real(film.option("fps")),
                    .audio = film.shard ? std::nullopt : film.audio,
                    .open_ended = film.shard.has_value()};
  const File video = File::open_to_read(join_clips(clips, how, folder, control));
  const std::uint32_t checksum =
      read_through(video, video.size(), [&](Bytes bytes) { output.write(bytes); });
  if (film.shard) output.write(video_shard_trailer(film, !is_matroska(container), checksum));
  // The pieces are about to be removed.
  if (!output.is_stream()) output.file().sync();
  output.commit();
}

void merge_video_shards(const std::vector<std::string>& paths, const std::string& output,
                        const std::optional<std::string>& audio, const Control& control) {
  const Container container = container_named_by(output).value();
  const ShardSet set = gather_shards(paths, output, kVideoShards, control);
  Identity film = set.identity;
  const VideoCodec& codec = video_codec_named(film.option("codec"));
  if (!codec.fits(container)) {
    refuse("the shards hold {}, so name the output {}", codec.name, codec.containers_in_words());
  }
  film.audio = audio ? audio : sound_named_by(set);
  if (film.audio) {
    check_sound_survives(*film.audio, output);
    check_sound(*film.audio, container, codec);
  }
  const std::int64_t frames = parse_integer(film.option("frames"), 1, kMaxFrames) +
                              parse_integer(film.option("held-frames"), 0, kMaxFrames);
  std::vector<Clip> clips;
  for (Shard shard = *film.shard; shard.index <= shard.count; ++shard.index) {
    clips.push_back({set.paths[shard.index - 1], frames_of(shard, frames)});
  }
  film.shard.reset();

  OutputFile file(output);
  const WorkFolder folder(file.target(), ".merging");
  folder.remove();
  folder.create();
  try {
    write_video(clips, container, film, folder, file, control);
  } catch (...) {
    folder.remove();
    throw;
  }
  folder.remove();
}

}  // namespace esc
