#include "formula/names.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "formula/rules.hpp"

namespace esc {
namespace {

const std::vector<Name>& built_in_names() {
  static const std::vector<Name> all = [] {
    std::vector<Name> list{{"z", Opcode::variable, kZ},
                           {"c", Opcode::variable, kC},
                           {"zprev", Opcode::variable, kZPrev},
                           {"n", Opcode::variable, kN},
                           {.text = "i", .op = Opcode::constant, .number = {0, 1}},
                           {.text = "pi", .op = Opcode::constant, .number = std::numbers::pi},
                           {.text = "e", .op = Opcode::constant, .number = std::numbers::e}};
    for (const Rules& rules : all_rules()) {
      if (!rules.name.empty()) list.push_back({rules.name, rules.op});
      if (rules.op == Opcode::log) list.push_back({"ln", rules.op});
    }
    return list;
  }();
  return all;
}

std::vector<Name> names_with(const Params& params) {
  std::vector<Name> names = built_in_names();
  for (const auto& [name, value] : params) {
    names.push_back({.text = name, .op = Opcode::constant, .definition = &value});
  }
  return names;
}

/// The best way to cut what is left of a word, from some place in it.
struct Cut {
  std::size_t names = std::string_view::npos;  ///< how many it takes; npos if there is no way
  const Name* first = nullptr;
  const Name* rival = nullptr;  ///< another first name that does as well
};

}  // namespace

Reading built_in_reading(std::string_view word) {
  Reading reading;
  while (!word.empty()) {
    // The longest that fits, so that "sinh" is not read as "sin" and "h".
    const Name* longest = nullptr;
    for (const Name& name : built_in_names()) {
      if (!word.starts_with(name.text)) continue;
      if (longest == nullptr || name.text.size() > longest->text.size()) longest = &name;
    }
    if (longest == nullptr) return {};
    reading.push_back(*longest);
    word.remove_prefix(longest->text.size());
  }
  return has_inner_function(reading) ? Reading() : reading;
}

std::vector<Reading> readings_of(std::string_view word, const Params& params) {
  if (Reading reading = built_in_reading(word); !reading.empty()) return {std::move(reading)};
  // Beside a constant `a`, these would pass for products.
  const bool is_missing_function = word == "asinh" || word == "acosh" || word == "atanh";
  if (is_missing_function && !params.contains(std::string(word))) return {};
  const std::vector<Name> names = names_with(params);
  std::vector<Cut> cuts(word.size() + 1);
  cuts[word.size()].names = 0;
  for (std::size_t at = word.size(); at-- > 0;) {
    // A function may stand anywhere, so that "sinz" lacks its brackets, and is never s*i*n*z.
    for (const Name& name : names) {
      if (!word.substr(at).starts_with(name.text)) continue;
      const std::size_t rest = cuts[at + name.text.size()].names;
      if (rest == word.npos) continue;
      if (rest + 1 == cuts[at].names) cuts[at].rival = &name;
      if (rest + 1 < cuts[at].names) cuts[at] = {rest + 1, &name};
    }
  }
  if (cuts[0].first == nullptr) return {};
  const auto follow = [&](bool rivals) {
    Reading reading;
    for (std::size_t at = 0; at < word.size(); at += reading.back().text.size()) {
      reading.push_back(rivals && cuts[at].rival != nullptr ? *cuts[at].rival : *cuts[at].first);
    }
    return reading;
  };
  std::vector<Reading> readings{follow(false), follow(true)};
  if (as_product(readings[0]) == as_product(readings[1])) readings.pop_back();
  return readings;
}

bool has_inner_function(const Reading& reading) {
  return !reading.empty() && std::any_of(reading.begin(), reading.end() - 1,
                                         [](const Name& name) { return name.is_function(); });
}

std::string as_product(const Reading& reading) {
  std::string product;
  for (const Name& name : reading) {
    if (!product.empty()) product += '*';
    product += name.text;
  }
  return product;
}

std::string list_of_names(const Params& params) {
  const std::vector<Name> names = names_with(params);
  std::string list;
  for (const Name& name : names) {
    if (!list.empty()) list += &name == &names.back() ? " and " : ", ";
    list += name.text;
  }
  return list;
}

}  // namespace esc
