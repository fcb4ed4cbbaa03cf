#include "formula/escape_proof.hpp"

#include "support/catch.hpp"

namespace esc::test {
namespace {

bool is_final(const std::vector<std::string>& formulas, double bailout = 256, double least_c = 0) {
  return escape_is_final(analyse(formulas, 2, "", false), bailout, least_c, 2);
}

TEST_CASE("escape is shown to be final for the formulas that people type") {
  for (const char* formula :
       {"z^3-0.75z+c", "z^2+c-0.25zprev", "z^4/(1+z^2)+c", "abs(re(z^2))+i*im(z^2)+c",
        "(abs(re(z))-i*im(z))^2+c", "fold(z^2)-z+c"}) {
    CAPTURE(formula);
    CHECK(is_final({formula}));
    CHECK(is_final({formula, "conj(z)^2+c"}, 1e300));
  }
  CHECK(is_final({"c*z*(1-z)"}, 256, 0.1));
}

TEST_CASE("escape is not called final where an orbit can come back") {
  // Each has a z beyond 256 that a step takes inside.
  for (const char* formula :
       {"z*(z-1000)+c", "c*z*(1-z)", "re(z^2)+c", "re(z^2)+im(z^2)+c", "re(z^2)+i*re(z^2)+c",
        "re(z^2)+i*im(i*z^2)+c", "re(z^2)+1e-9i*im(z^2)+c", "z^2-conj(z)^2+c", "z^2-z*zprev*9",
        "z^2/(z^3+c)", "exp(z)+c", "z^2/(n+1)+c", "z^2+1/c"}) {
    CAPTURE(formula);
    CHECK(!is_final({formula}));
    CHECK(!is_final({"z^2+c", formula}));
  }
  CHECK(!is_final({"z^2-c"}, 1.5));
}

}  // namespace
}  // namespace esc::test
