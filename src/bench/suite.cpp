#include "bench/suite.hpp"

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "bench/count_workloads.hpp"
#include "bench/image_workloads.hpp"
#include "scene/settings.hpp"

namespace esc::bench {
namespace {

constexpr const char* kSeahorse = "-0.743643887037151,0.131825904205330";

// Floats cannot tell the spiral's pixels apart.
constexpr std::array<KernelScene, 7> kKernelScenes{{
    {"home", "-0.75,0", "3.5", "1000", "f64", 0x58eca7c46b8, 0x58e7d52ee12},
    {"seahorse", kSeahorse, "2e-4", "5000", "f64", 0x656d68a7f906, 0x656c8c3abfe1},
    {"spiral", kSeahorse, "2e-9", "20000", "f64", 0x354fe59bd1b02, 0x3550337b54e77},
    {"interior", "-0.1,0", "0.2", "2000", "f64", 0xc5c1000000, 0xc5c1000000},
    {"home", "-0.75,0", "3.5", "1000", "f32", 0x58c4961f85a, 0x58fa190dfda},
    {"seahorse", kSeahorse, "2e-4", "5000", "f32", 0x65654ee4386c, 0x658116f55600},
    {"interior", "-0.1,0", "0.2", "2000", "f32", 0xc5c1000000, 0xc5c1000000},
}};

Scene scene_of(const Settings& settings) {
  Scene scene;
  apply_settings(scene, settings);
  return scene;
}

}  // namespace

void fail_check(std::string_view workload, Isa isa) {
  fail(
      "{} on {} gave a wrong result, so there is no score. The CPU or its memory may be unstable "
      "(overclocked or too hot), or the compiler may have broken this build",
      workload, isa_name(isa));
}

Scene KernelScene::scene() const {
  return scene_of({{"center", center},
                   {"span", span},
                   {"max-iter", max_iter},
                   {"precision", precision},
                   {"size", "1280x720"},
                   {"bailout", "2"},
                   {"shortcuts", "false"}});
}

std::span<const KernelScene> kernel_scenes() { return kKernelScenes; }

std::vector<Workload> suite() {
  std::vector<Workload> list(kKernelScenes.size());
  std::ranges::transform(kKernelScenes, list.begin(), kernel_workload);
  list.push_back(count_workload("formula", scene_of({{"formula", "sin(z)*c"},
                                                     {"center", "0,0"},
                                                     {"span", "8"},
                                                     {"max-iter", "200"},
                                                     {"bailout", "50"},
                                                     {"shortcuts", "false"},
                                                     {"size", "320x180"}})));
  list.push_back(count_workload(
      "deep",
      scene_of(
          {{"center", "-0.743643887037158704752191506114774,0.131825904205311970493132056385139"},
           {"span", "1e-24"},
           {"max-iter", "100000"},
           {"bailout", "256"},
           {"size", "320x48"}})));
  const Scene poster = scene_of({{"center", "-0.75,0"},
                                 {"span", "3.5"},
                                 {"max-iter", "1000"},
                                 {"bailout", "256"},
                                 {"palette", "ember"},
                                 {"size", "6000x4000"}});
  list.push_back(color_workload(poster));
  list.push_back(png_workload(poster));
  list.push_back(poster_workload(poster));
  return list;
}

}  // namespace esc::bench
