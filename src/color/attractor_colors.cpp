#include "color/attractor_colors.hpp"

#include "sample/plan.hpp"

namespace esc {

AttractorColors::AttractorColors(const Scene& scene) : is_used_(tracking_for(scene).attractor) {}

void AttractorColors::place(const EscapeBuffer&, int, int, float*) const {}

void AttractorColors::shade(const EscapeBuffer&, int, int, Light*) const {}

}  // namespace esc
