// Draws a film's frames and hands them to its output, with many in hand at once.
#pragma once

#include <cstdint>
#include <span>

#include "zoom/animator.hpp"
#include "zoom/frame_sink.hpp"

namespace esc {

/// `frames` are in rising order, and there is at least one.
void draw_frames(const Film& film, std::span<const std::int64_t> frames, Animator& animator,
                 FrameSink& sink, const Control& control);

}  // namespace esc
