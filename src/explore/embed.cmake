# Usage: cmake -DOUTPUT=page_files.cpp "-DFILES=A;B" -P embed.cmake
# Writes the definition of page_files.hpp.
set(entries "")
foreach(path ${FILES})
  cmake_path(GET path FILENAME name)
  file(READ ${path} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND entries "    {\"${name}\", \"${escaped}\"},\n")
endforeach()
file(
  WRITE ${OUTPUT}
  "#include \"explore/page_files.hpp\"

namespace esc::explore {

constexpr PageFile kFiles[]{
${entries}};

std::span<const PageFile> page_files() { return kFiles; }

}  // namespace esc::explore
")
