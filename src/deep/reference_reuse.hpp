// Whether reference orbits that were computed for one view can serve another.
#pragma once

#include <optional>
#include <string_view>

#include "deep/deep_view.hpp"

namespace esc {

/// Of `center` from the view's own.
WidePoint offset_from(const DeepView& view, const DecimalComplex& center);

/// Why orbits of the view `own` can't serve `wanted`, as the end of a sentence about them. Empty if
/// they can.
std::optional<std::string_view> why_not_reusable(const DeepView& own, const DeepView& wanted);

/// Whether `wanted` would compute the very same orbits.
bool is_same_view(const DeepView& own, const DeepView& wanted);

/// Roughly how long so many steps of its orbits take. Unlike a clock, it is the same in every run.
double seconds_of_work(const DeepView& view, std::int64_t steps);

/// Whether it is quicker for `wanted` to start orbits of its own than to take these further.
bool is_dear_to_extend(const DeepView& own, const DeepView& wanted);

/// The tolerance that their skip trees need for it.
double tolerance_for_reuse(const DeepView& own, const DeepView& wanted);

}  // namespace esc
