// Chooses the stretch for `--stretch auto`.
#pragma once

#include "base/control.hpp"
#include "kernel/isa.hpp"
#include "scene/scene.hpp"

namespace esc {

/// The scene with numbers in place of an automatic stretch; any other scene as it is. They undo
/// the skew of the view's shapes, and depend on neither the image's size nor the threads. Throws
/// as prepare_evaluator does.
Scene resolve_stretch(Scene scene, Isa isa, const Control& control);

}  // namespace esc
