// As much of Linux as a static program needs to read its input, compute and print. Bochs is the
// only free emulator of AVX-512, and it emulates whole PCs; a real kernel would take minutes to
// boot.
//
// Output goes to port 0xe9, which Bochs copies to its own.
#include <asm/unistd.h>
#include <elf.h>

#include <cerrno>
#include <cstdint>
#include <initializer_list>

namespace {

using Address = std::uint64_t;

/// The disk that avx512_test.sh makes is copied here. Each argument ends with a 0, as does their
/// list.
constexpr Address kDisk = 0x2000000, kDiskSectors = 16 * 16 * 63;
constexpr Address kArguments = kDisk, kInput = kDisk + 0x1000, kProgram = kDisk + 0x200000;
constexpr Address kStack = 0x4000000, kHeap = 0x4000000, kMappings = 0x6000000;

/// The ROM can't be written, so this lies in low memory.
struct State {
  Address heap_end = kHeap, mappings_end = kMappings, input = kInput;
};

template <class T = char>
T* at(Address address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

State& state() { return *at<State>(0x8000); }

void copy(Address to, Address from, Address size) {
  asm volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
}

void clear(Address to, Address size) {
  asm volatile("rep stosb" : "+D"(to), "+c"(size) : "a"(0) : "memory");
}

void send(std::uint16_t port, const char* text, Address size) {
  asm volatile("rep outsb" : "+S"(text), "+c"(size) : "d"(port) : "memory");
}

void send(std::uint16_t port, Address byte) {
  asm volatile("outb %b0, %1" : : "a"(byte), "d"(port));
}

std::uint8_t receive(std::uint16_t port) {
  std::uint8_t byte = 0;
  asm volatile("inb %1, %0" : "=a"(byte) : "d"(port));
  return byte;
}

/// By the ATA command READ SECTORS, one at a time.
void read_disk() {
  constexpr std::uint16_t kData = 0x1f0, kStatus = 0x1f7;
  for (Address sector = 0, to = kDisk; sector < kDiskSectors; ++sector) {
    send(0x1f6, 0xe0);
    send(0x1f2, 1);
    send(0x1f3, sector);
    send(0x1f4, sector >> 8);
    send(0x1f5, 0);
    send(kStatus, 0x20);
    while ((receive(kStatus) & 0x88) != 0x08) {  // until it has data, and is not busy
    }
    Address words = 256;
    asm volatile("rep insw" : "+D"(to), "+c"(words) : "d"(kData) : "memory");
  }
}

}  // namespace

struct Start {
  Address entry, stack;
};

extern "C" Start load_program() {
  state() = {};
  read_disk();
  const auto& header = *at<Elf64_Ehdr>(kProgram);
  for (int k = 0; k < header.e_phnum; ++k) {
    const Elf64_Phdr& segment = at<Elf64_Phdr>(kProgram + header.e_phoff)[k];
    if (segment.p_type != PT_LOAD) continue;
    copy(segment.p_vaddr, kProgram + segment.p_offset, segment.p_filesz);
    clear(segment.p_vaddr + segment.p_filesz, segment.p_memsz - segment.p_filesz);
  }
  // The stack begins with the count of arguments, their list, the environment and facts for libc.
  constexpr Address kTop = kStack - 4096;
  auto* stack = at<Address>(kTop);
  Address count = 0;
  for (Address text = kArguments; *at(text) != 0; ++text) {
    stack[++count] = text;
    while (*at(text) != 0) ++text;
  }
  stack[0] = count;
  for (const Address word : std::initializer_list<Address>{0, 0, AT_PHDR, kProgram + header.e_phoff,
                                                           AT_PHNUM, header.e_phnum, AT_PAGESZ,
                                                           4096, AT_RANDOM, kProgram, AT_NULL, 0}) {
    stack[++count] = word;
  }
  return {header.e_entry, kTop};
}

extern "C" Address serve(Address a, Address b, Address c, Address number) {
  State& s = state();
  switch (number) {
    case __NR_read:  // the input has no end, but the program knows how much it wants
      copy(b, s.input, c);
      s.input += c;
      return c;
    case __NR_write: send(0xe9, at(b), c); return c;
    case __NR_brk:
      if (a > kMappings) return s.heap_end;
      if (a > s.heap_end) clear(s.heap_end, a - s.heap_end);
      return s.heap_end = a == 0 ? s.heap_end : a;
    case __NR_mmap:
      b = (b + 4095) / 4096 * 4096;
      clear(s.mappings_end, b);
      s.mappings_end += b;
      return s.mappings_end - b;
    case __NR_mprotect:
    case __NR_munmap: return 0;
    case __NR_arch_prctl:  // sets the FS base, for thread-local storage
      asm volatile("wrmsr" : : "c"(0xc0000100), "a"(b), "d"(0));
      return 0;
    case __NR_exit_group: send(0x8900, "Shutdown", 8); return 0;
    default: return -Address{ENOSYS};
  }
}
