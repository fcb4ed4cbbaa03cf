// bin/escapade of the portable archive, which starts lib/escapade/escapade on the libraries beside
// it.
//
// Those include glibc, since clusters often have an older one than the program was built with, and
// a glibc works only with its own loader. An executable can name its loader only by an absolute
// path, while the archive may be unpacked anywhere. So this static program finds the loader, and
// runs it as `ld.so --library-path FOLDER PROGRAM ARGUMENT...`.
//
// It does so without execve, by doing the kernel's part: mapping the loader's segments, laying out
// a new stack, and jumping to the entry point (the System V ABI, "Process Initialization"). That
// keeps the name `escapade` for ps and pkill, and works under qemu-user, where execve of another
// CPU's program fails.
#include <alloca.h>
#include <elf.h>
#include <fcntl.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <span>

namespace {

using Path = std::array<char, PATH_MAX + 64>;
using Word = std::uintptr_t;

constexpr int kMostSegments = 32;

[[noreturn]] void fail(const char* path, const char* cause) {
  std::fprintf(
      stderr,
      "escapade: cannot load %s: %s\nbin/escapade needs the rest of its folder. Unpack the "
      "whole archive, on a disk that allows programs to run, and link to the program "
      "instead of copying it.\n",
      path, cause);
  std::exit(1);
}

/// A file of the archive, from its top folder. This needs no /proc.
Path archive_file(const char* name) {
  const auto* started_as = reinterpret_cast<const char*>(getauxval(AT_EXECFN));  // NOLINT(*-to-ptr)
  Path path{};
  if (realpath(started_as, path.data()) == nullptr) fail(started_as, std::strerror(errno));
  for (int up = 0; up < 2; ++up) {
    if (char* slash = std::strrchr(path.data(), '/')) *slash = '\0';
  }
  const std::size_t length = std::strlen(path.data());
  std::snprintf(path.data() + length, path.size() - length, "/%s", name);
  return path;
}

/// Maps a segment at its place above `base`, which is reserved and holds zeros.
bool map_segment(int file, const Elf64_Phdr& segment, char* base) {
  const Word page = getauxval(AT_PAGESZ);
  const Word lead = segment.p_vaddr % page;
  char* start = base + segment.p_vaddr - lead;
  const int protection = ((segment.p_flags & PF_R) != 0 ? PROT_READ : 0) |
                         ((segment.p_flags & PF_W) != 0 ? PROT_WRITE : 0) |
                         ((segment.p_flags & PF_X) != 0 ? PROT_EXEC : 0);
  const Word stored = lead + segment.p_filesz;
  const auto offset = static_cast<off_t>(segment.p_offset - lead);
  if (mmap(start, stored, protection, MAP_PRIVATE | MAP_FIXED, file, offset) == MAP_FAILED) {
    return false;
  }
  if (segment.p_memsz == segment.p_filesz) return true;
  // Variables that start as zero share their first page with whatever comes next in the file.
  std::memset(start + stored, 0, (page - stored % page) % page);
  return mprotect(start, lead + segment.p_memsz, protection) == 0;
}

struct Loader {
  Word entry = 0;
  Word headers = 0;  ///< the address of the segments' headers
  Word header_count = 0;
};

Loader map_loader(const char* path) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) fail(path, std::strerror(errno));
  const auto read_at = [&](void* to, std::size_t size, Word offset) {
    return pread(file, to, size, static_cast<off_t>(offset)) == static_cast<ssize_t>(size);
  };
  Elf64_Ehdr header{};
  std::array<Elf64_Phdr, kMostSegments> table{};
  if (!read_at(&header, sizeof header, 0) || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 ||
      header.e_phnum > kMostSegments ||
      !read_at(table.data(), header.e_phnum * sizeof table[0], header.e_phoff)) {
    fail(path, "it is damaged");
  }
  const std::span segments(table.data(), header.e_phnum);
  Word size = 0;
  for (const Elf64_Phdr& segment : segments) {
    const auto end = static_cast<off_t>(segment.p_offset + segment.p_filesz);
    if (end > lseek(file, 0, SEEK_END)) fail(path, "it is cut short");
    size = std::max<Word>(size, segment.p_vaddr + segment.p_memsz);
  }
  void* base = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (base == MAP_FAILED) fail(path, std::strerror(errno));
  for (const Elf64_Phdr& segment : segments) {
    if (segment.p_type == PT_LOAD && !map_segment(file, segment, static_cast<char*>(base))) {
      fail(path, std::strerror(errno));
    }
  }
  close(file);
  const auto address = reinterpret_cast<Word>(base);
  return {address + header.e_entry, address + header.e_phoff, header.e_phnum};
}

/// What the kernel would have told the loader, had it started it.
Word auxiliary_value(const Elf64_auxv_t& ours, const Loader& loader) {
  switch (ours.a_type) {
    case AT_ENTRY: return loader.entry;
    case AT_PHDR: return loader.headers;
    case AT_PHNUM: return loader.header_count;
    default: return ours.a_un.a_val;
  }
}

std::span<char*> until_null(char** list) {
  std::size_t count = 0;
  while (list[count] != nullptr) ++count;
  return {list, count};
}

/// The new stack holds the number of arguments, the arguments, the environment and the auxiliary
/// vector, each list with a null at its end.
[[noreturn]] void start(const Loader& loader, std::span<const char* const> first_arguments,
                        std::span<char*> arguments, const Elf64_auxv_t* auxiliary) {
  const std::span<char*> variables = until_null(environ);
  std::size_t pairs = 1;
  while (auxiliary[pairs - 1].a_type != AT_NULL) ++pairs;
  const std::size_t count = first_arguments.size() + arguments.size();
  // alloca aligns to 16 bytes, as both ABIs ask of a new stack.
  auto* stack =
      static_cast<Word*>(alloca((count + variables.size() + 2 * pairs + 3) * sizeof(Word)));
  Word* next = stack;
  const auto push = [&](const auto& texts) {
    for (const char* text : texts) *next++ = reinterpret_cast<Word>(text);
  };
  *next++ = count;
  push(first_arguments);
  push(arguments);
  *next++ = 0;
  push(variables);
  *next++ = 0;
  for (const Elf64_auxv_t& pair : std::span(auxiliary, pairs)) {
    *next++ = pair.a_type;
    *next++ = auxiliary_value(pair, loader);
  }
#if defined(__x86_64__)
  asm volatile("mov %0, %%rsp\n\tjmp *%1" : : "r"(stack), "r"(loader.entry) : "memory");
#elif defined(__aarch64__)
  asm volatile("mov sp, %0\n\tbr %1" : : "r"(stack), "r"(loader.entry) : "memory");
#else
#error "the portable archive is for x86-64 and aarch64"
#endif
  __builtin_unreachable();
}

}  // namespace

int main(int argc, char** argv) {
  // It follows the environment, so it must be found before that is changed.
  const auto* auxiliary = reinterpret_cast<Elf64_auxv_t*>(environ + until_null(environ).size() + 1);
  // A preloaded library is built for the system's glibc, and may not run on ours.
  unsetenv("LD_PRELOAD");
  const char* font = std::getenv("ESCAPADE_FONT");
  if (font == nullptr || *font == '\0') {
    setenv("ESCAPADE_FONT", archive_file("share/escapade/DejaVuSans.ttf").data(), 1);
  }
  const Path loader = archive_file("lib/escapade/ld.so");
  const Path program = archive_file("lib/escapade/escapade");
  // $ORIGIN is the program's folder, whose own name might hold the list's separators.
  const std::array<const char*, 5> first{loader.data(), "--inhibit-cache", "--library-path",
                                         "$ORIGIN", program.data()};
  start(map_loader(loader.data()), first, std::span(argv, argc).subspan(std::min(argc, 1)),
        auxiliary);
}
