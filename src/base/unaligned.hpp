// Numbers at any address, in the machine's byte order. Loops over these are still vectorised.
#pragma once

#include <cstddef>
#include <cstring>

namespace esc {

template <class T>
T load(const std::byte* in) {
  T value;
  std::memcpy(&value, in, sizeof value);
  return value;
}

template <class T>
void store(std::byte* out, T value) {
  std::memcpy(out, &value, sizeof value);
}

}  // namespace esc
