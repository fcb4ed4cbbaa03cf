#include "zoom/film_identity.hpp"

namespace esc {

Identity identity_of(const Film& film, bool fused, const Encoding& encoding,
                     const std::optional<Shard>& shard) {
  Identity identity{
      .scene = film.scene, .options = film.description(), .shard = shard, .fused = fused};
  const auto set = [&](const char* name, const auto& value) {
    identity.options[name] = fmt::format("{}", value);
  };
  if (!encoding.codec.empty()) {
    set("fps", film.fps);
    set("codec", encoding.codec);
    if (encoding.crf) set("crf", *encoding.crf);
    if (encoding.variant) set("encoder", *encoding.variant);
  }
  return identity;
}

FrameRange frames_of(const Shard& shard, std::int64_t frames) {
  return {frames * (shard.index - 1) / shard.count, frames * shard.index / shard.count};
}

}  // namespace esc
