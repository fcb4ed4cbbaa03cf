#pragma once

#include <string>

namespace esc {

/// sRGB as a version 2 ICC profile, the kind that every print shop's software reads.
std::string srgb_icc_profile();

}  // namespace esc
