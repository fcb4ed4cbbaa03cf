#include "find/minibrot.hpp"

#include "base/error.hpp"
#include "base/paired_products.hpp"
#include "find/framing.hpp"
#include "find/search.hpp"
#include "sample/auto_stretch.hpp"
#include "scene/fit.hpp"
#include "scene/fractal.hpp"

namespace esc {

Minibrot find_minibrot(const Scene& scene, const Control& control, double toward) {
  const Fractal& fractal = scene.fractal;
  const CriticalMap map = critical_map_of(dynamics_of(fractal));
  if (tolerance_of(fractal) > 0) {
    refuse("minibrots are framed by the orbits that escape; add --converge none");
  }
  const Scene shown = resolve_stretch(scene, Isa::automatic, control);
  const ProductHelper helper;
  Minibrot minibrot{search_for_nucleus(map, shown, control), scene};
  minibrot.scene.view = view_of_minibrot(map, minibrot.nucleus, shown, toward, control);
  minibrot.scene.fractal.max_iter.reset();
  renew_fit(minibrot.scene);
  if (scene.precision != Precision::deep) minibrot.scene.precision = Precision::automatic;
  return minibrot;
}

}  // namespace esc
