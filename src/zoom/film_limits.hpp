// The iteration limits of a film. One serves a whole place or passage, so nothing pops within it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "deep/reference_cache.hpp"
#include "sample/evaluator.hpp"
#include "zoom/film.hpp"

namespace esc {

/// The limit that the user gave for a place, unless any of it is left to `auto`.
std::optional<std::int64_t> given_limit_of(const Film& film, int place);

/// The view that a place's evaluator is made for. It follows all that any colours there need.
Scene deepest_scene_of(const Film& film, int place);

/// For that view, or one like it. An automatic limit is made high enough on the way there too,
/// since passing close to a minibrot can take more iterations than the destination does. Throws as
/// prepare_evaluator does.
std::shared_ptr<const Evaluator> prepare_place(const Film& film, int place, Scene deepest, Isa isa,
                                               const Control& control, ReferenceCache& references,
                                               std::int64_t least_limit = 0);

/// For a passage that is not pure zoom.
std::int64_t choose_limit_of(const Film& film, const Passage& passage, Isa isa,
                             const Control& control, ReferenceCache& references);

/// The one whose reference orbit is most worth keeping.
std::optional<int> deepest_place_of(const Film& film);

}  // namespace esc
