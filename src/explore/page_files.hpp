// The files of page/, which embed.cmake compiles into the program.
#pragma once

#include <span>
#include <string_view>

namespace esc::explore {

struct PageFile {
  std::string_view name, contents;
};

std::span<const PageFile> page_files();

}  // namespace esc::explore
