#include "atlas/constant_list.hpp"

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {

TEST_CASE("a header says which columns hold the constant") {
  CHECK(read_constants(fixture("inputs/id-column.csv")) ==
        std::vector<DecimalComplex>{{"0.285", "0"}, {"-1.25", "0"}});
  const std::vector<DecimalComplex> two{{"0.285", "0.01"}, {"-1", "0.25"}};
  for (const char* text :
       {"name,constant\nspirals,0.285+0.01i\n\"#2, \"\"b\"\"\nand more\",\"-1,0.25\"",
        "Constants of 2024\n\nID;C\n1;0.285+0.01i\n2;-1 0.25i",
        "id,c_im,c_re\n1,0.01,0.285\n2,0.25,-1", "# id re im\n1  0.285 0.01\n2 -1 0.25",
        "#,c\n1,0.285+0.01i\n2,-1+0.25i", "im re\n0.01 0.285\n0.25 -1",
        "re;im\n0,285;0,01\n-1;0,25", "0,285\t0,01\n-1\t0,25", "c\n0.285,0.01\n-1 0.25i",
        "a,b\n0.285,0.01\n-1,0.25", "# re, im\n0.285+0.01i\nc = \u22121 + 0.25i"}) {
    CAPTURE(text);
    CHECK(constants_from_text(text, "list") == two);
  }
}

TEST_CASE("a list whose columns or digits are in doubt is refused") {
  for (const auto& entry : std::vector<std::pair<std::string, std::string>>{
           {"id,thing\n7,0.285", "name one c"},
           {"nummer,wert\n1,0.285\n2,-1.25", "name one c"},
           {"c,d\n0.285,0.01", "two columns"},
           {"id,c\n1,0.285,0.01", "more cells"},
           {"id,c\n1,(1.25)", "negative"},
           {"name,re,im\na,0,1\nTotal,0,1", "line 3: 'Total'"},
           {"id,c\n1,", "constant is missing"},
           {"0,285\n-1,25", "ambiguous"},
           {"-0.7436438870\n37158704752,0.1", "line 2: these digits may continue"}}) {
    CHECK_THAT(refusal([&] { constants_from_text(entry.first, "list"); }),
               ContainsSubstring(entry.second));
  }
}

}  // namespace esc::test
