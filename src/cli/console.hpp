// Standard error: progress as a bar on a terminal or as occasional lines in a log, and messages.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/control.hpp"

namespace esc::cli {

void show_progress(const Progress& progress);
/// Writes a line in place of the progress bar.
void show_line(std::string_view line);
void clear_progress();

/// Seconds on a steady clock.
double now();

/// "0.31 s", "42 s", "3 min 05 s", "2 h 10 min", "3 d 4 h"
std::string format_duration(double seconds);
/// With a metric prefix: "12.3 MB", "480 Mpx", "1.20 G iterations".
std::string format_amount(double amount, std::string_view unit);

}  // namespace esc::cli
