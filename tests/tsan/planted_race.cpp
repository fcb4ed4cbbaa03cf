// Usage: planted_race loop|invoke|pipeline
// Races on purpose, to show that ThreadSanitizer sees into each kind of parallel work that we do.
#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>

#include <string_view>

#include "image/band_pipeline.hpp"

int main(int argc, char** argv) {
  const std::string_view kind = argc == 2 ? argv[1] : "";
  int unguarded = 0;
  const auto race = [&](auto&&...) { ++unguarded; };
  if (kind == "loop") tbb::parallel_for(0, 8, race);
  if (kind == "invoke") tbb::parallel_invoke(race, race);
  // Producers may run beside the consumer.
  if (kind == "pipeline") esc::run_bands({512, 16'000}, 0, 1000, race, race);
  return unguarded > 0 ? 0 : 2;
}
