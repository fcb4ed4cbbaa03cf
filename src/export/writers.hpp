// One writer for each of the other programs' formats. They throw InputError as place_of does.
#pragma once

#include <string>

#include "base/control.hpp"
#include "export/place.hpp"

namespace esc {

std::string write_fraktaler3(const Scene& scene, const Place& place);
std::string write_kalles_fraktaler(const Scene& scene, const Place& place, const Control& control);

}  // namespace esc
