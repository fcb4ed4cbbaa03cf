// What tells one film from another, and how one is shared out.
#pragma once

#include <optional>

#include "store/identity.hpp"
#include "zoom/film.hpp"
#include "zoom/video_encoder.hpp"

namespace esc {

/// Its options have the names of their flags.
Identity identity_of(const Film& film, bool fused, const Encoding& encoding = {},
                     const std::optional<Shard>& shard = {});

/// The share of a film's frames that a shard has.
FrameRange frames_of(const Shard& shard, std::int64_t frames);

}  // namespace esc
