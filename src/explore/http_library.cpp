#include "explore/http_library.hpp"

#include <dlfcn.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <vector>

#include "base/error.hpp"
#include "base/text.hpp"
#include "image/file.hpp"

namespace esc::explore {

void load_http_library() {
  constexpr const char* kLibrary = ESCAPADE_HTTP_LIBRARY;
  if (*kLibrary == 0) return;  // linked as usual
  const char* preloaded = std::getenv("LD_PRELOAD");
  const std::string others = preloaded != nullptr ? preloaded : "";
  const std::string entry = fmt::format(":{}", kLibrary);
  if (others.ends_with(entry)) {
    // The browser that we start should not inherit it.
    ::setenv("LD_PRELOAD", others.substr(0, others.size() - entry.size()).c_str(), 1);
    return;
  }
  if (::dlopen(kLibrary, RTLD_LAZY) == nullptr)
    fail("the explorer needs cpp-httplib; install it ({})", ::dlerror());

  // Our references to it are weak, and may have been bound to nothing already.
  std::string line = read_file_start("/proc/self/cmdline", kMaxTextBytes);
  std::vector<char*> words;
  for (std::size_t at = 0; at < line.size(); at = line.find('\0', at) + 1)
    words.push_back(&line[at]);
  words.push_back(nullptr);
  ::setenv("LD_PRELOAD", (others + entry).c_str(), 1);
  ::execv(std::filesystem::read_symlink("/proc/self/exe").c_str(), words.data());
  fail("cannot start the explorer: {}", error_text(errno));
}

}  // namespace esc::explore
