// A shared cpp-httplib loads and sets up OpenSSL, which takes longer than all the rest of the
// program's start. So the build leaves it out where it can, and only `explore` brings it in.
#pragma once

namespace esc::explore {

/// Returns once cpp-httplib is loaded, which may take starting this process again with the same
/// arguments. Throws RunError if it is not installed.
void load_http_library();

}  // namespace esc::explore
