// Named constants: how words are read, and that a name draws what its number does.
#include "formula/parser.hpp"
#include "formula/rules.hpp"
#include "sample/plan.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

/// Names that lie in wait inside others, each with a value of its own.
Params awkward() {
  Params params;
  for (const std::string& name : words("a b ab s p co h r k k1 k12 c1 kp cost prev eps")) {
    check_param_name(name);
    params.emplace(name, std::to_string(params.size() + 2) + ".5");
  }
  return params;
}

}  // namespace

TEST_CASE("constants leave the meaning of other formulas alone") {
  for (const char* text : {"abs(z)", "isin(z)", "sinh(z)", "2piz", "zcos(z)", "zprev", "re(z)c",
                           "2e1z", "2ez", "conj(z)", "icz^2"}) {
    CAPTURE(text);
    CHECK(parse_expression(text, awkward()) == parse_expression(text));
  }
}

TEST_CASE("constants take part in implied products") {
  for (const auto& [text, meaning] : Cases{{"2kz", "2*k*z"},
                                           {"Az^2", "a*(z^2)"},
                                           {"zk", "z*k"},
                                           {"k(1-z)", "k*(1-z)"},
                                           {"kz(1-z)", "k*z*(1-z)"},
                                           {"k1z", "k1*z"},
                                           {"k12z", "k12*z"},
                                           {"zc1", "z*c1"},
                                           {"abz", "ab*z"},
                                           {"baz", "b*a*z"},
                                           {"kabs(z)", "k*abs(z)"},
                                           {"ksinh(z)", "k*sinh(z)"},
                                           {"kcos(z)", "k*cos(z)"},
                                           {"costz", "cost*z"},
                                           {"kzprev", "k*zprev"},
                                           {"2pikz", "2*pi*k*z"},
                                           {"2epsz", "2*eps*z"}}) {
    CAPTURE(text);
    CHECK(parse_expression(text, awkward()) == parse_expression(meaning, awkward()));
  }
}

TEST_CASE("a word with no sure meaning is refused") {
  for (const auto& entry : Cases{{"kpi", "'kpi' may be k*pi or kp*i"},
                                 {"sinz", "'sin' needs brackets"},
                                 {"ksinz", "'sin' needs brackets"},
                                 {"sine(z)", "'sine' is unknown"},
                                 {"k2z", "'k2z' is unknown"},
                                 {"atanh(z)", "'atanh' is unknown"},
                                 {"z+q", "--param NAME=VALUE"}}) {
    CHECK_THAT(refusal([&] { parse_expression(entry.first, awkward()); }),
               ContainsSubstring(entry.second));
  }
}

TEST_CASE("no function's name can be a constant's") {
  for (const Rules& rules : all_rules()) {
    if (rules.name.empty()) continue;
    CHECK_THAT(refusal([&] { check_param_name(std::string(rules.name)); }),
               ContainsSubstring("built-in name"));
  }
}

TEST_CASE("a constant draws what its value in brackets does") {
  const Scene view = scene_with("size=48x32 span=4 max-iter=60");
  for (const std::string value : {"-0.25", "0.4+0.6i", "-0.6i", "exp(i*pi/5)", "1-2", "10^-1"}) {
    CAPTURE(value);
    const auto with = [&](const std::string& k) {
      return scene_with(fmt::format("param=k={0} formula=z^2+c+{1}^2zprev formula=z^2+sqrt({1})c "
                                    "start=z+{1}/9",
                                    value, k),
                        view);
    };
    CHECK(variety(counts_of(with("k"))) > 3);
    CHECK(pixels_of(with("k")) == pixels_of(with("(" + value + ")")));
  }
}

TEST_CASE("a constant power has the tuned kernels") {
  const Scene named = scene_with("formula=z^p+c param=p=3 start=s param=s=0");
  CHECK(plan_sampling(named).dynamics.polynomial.value_or(Polynomial{}).power == 3);
  const Scene deep = scene_with("center=0,1 span=1e-40 size=24x16 max-iter=500");
  const Counts counts = counts_of(scene_with("formula=z^p+c param=p=2", deep));
  CHECK(variety(counts) > 3);
  CHECK(counts == counts_of(scene_with("formula=z^2+c", deep)));
}

}  // namespace esc::test
