#include "formula/parser.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "base/big_float.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"
#include "formula/named_formulas.hpp"
#include "formula/names.hpp"

namespace esc {
namespace {

constexpr std::size_t kMaxLength = 4000;
constexpr int kMaxNesting = 100;
constexpr std::size_t kMaxNameLength = 32;

bool is_letter(char c) { return c >= 'a' && c <= 'z'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Recursive descent. An implied product binds like `*`, and `^` tighter than a sign: -z^2 is
/// -(z²).
class Parser {
 public:
  /// Without `params`, the text is the value of one, and may name nothing that varies.
  Parser(const std::string& text, const Params* params, Graph graph = {})
      : original_(text), text_(text), params_(params), graph_(std::move(graph)) {
    if (text.size() > kMaxLength) {
      refuse("the {} has {} characters, and the limit is {}; shorten it", subject(), text.size(),
             kMaxLength);
    }
    for (char& c : text_) {
      c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
      if (c == '\t' || c == '\n' || c == '\r') c = ' ';
    }
  }

  Expression parse() {
    const Value result = sum();
    if (peek() == ')') mistake(at_, "this ')' closes nothing");
    if (at_ < text_.size()) unexpected("an operator");
    return {std::move(graph_), result};
  }

  /// The user's constants that parse() met.
  [[nodiscard]] std::set<std::string> params_used() const {
    std::set<std::string> used;
    for (const auto& entry : values_) used.insert(entry.first);
    return used;
  }

 private:
  [[nodiscard]] const char* subject() const { return params_ != nullptr ? "formula" : "value"; }

  [[noreturn]] void mistake(std::size_t position, std::string_view what) const {
    std::string shown = original_;
    std::replace_if(
        shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
    refuse("in the {}, {}\n  {}\n  {}^", subject(), what, shown, std::string(position, ' '));
  }

  [[noreturn]] void unexpected(std::string_view wanted) {
    if (peek() == ',') mistake(at_, "',' has no meaning; write decimals with a point, as in 0.5");
    if (peek() == '|') mistake(at_, "write abs(z) for the modulus, or fold(z) for each part's");
    if (peek() == '=') mistake(at_, "only a name for the next value, such as z, may precede '='");
    if (peek() == '_') {
      mistake(at_, "a step knows only z and the value before it, zprev, and no name has a '_'");
    }
    if (static_cast<unsigned char>(peek()) >= 128) {
      mistake(at_, fmt::format("the character {} has no sure meaning; write decimals with a point, "
                               "and operators as + - * / ^",
                               first_non_ascii(original_.substr(at_))));
    }
    mistake(at_, fmt::format("{} is expected here", wanted));
  }

  char peek() {
    while (at_ < text_.size() && text_[at_] == ' ') ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool take(char c) {
    if (peek() != c) return false;
    ++at_;
    return true;
  }

  Value sum() {
    Value result = product();
    while (peek() == '+' || peek() == '-') {
      const Opcode op = text_[at_++] == '+' ? Opcode::add : Opcode::subtract;
      result = graph_.apply(op, result, product());
    }
    return result;
  }

  Value product() {
    Value result = signed_power();
    while (true) {
      if (take('/')) {
        result = graph_.apply(Opcode::divide, result, signed_power());
      } else if (take('*') || is_letter(peek()) || peek() == '(') {
        result = graph_.apply(Opcode::multiply, result, signed_power());
      } else {
        return result;
      }
    }
  }

  Value signed_power() {
    if (++nesting_ > kMaxNesting) {
      mistake(at_, fmt::format("terms are nested more than {} deep; simplify it", kMaxNesting));
    }
    Value result = kNone;
    if (take('-')) {
      result = graph_.apply(Opcode::negate, signed_power());
    } else if (take('+')) {
      result = signed_power();
    } else {
      result = atom();
      if (take('^')) result = graph_.apply(Opcode::power, result, signed_power());
    }
    --nesting_;
    return result;
  }

  Value atom() {
    const char c = peek();
    if (c == '(') return group();
    if (is_digit(c) || c == '.') return number();
    if (is_letter(c)) return name();
    unexpected("a number, a variable or '('");
  }

  Value group() {
    const std::size_t opening = at_++;
    const Value result = sum();
    if (take(')')) return result;
    if (at_ < text_.size()) unexpected("an operator or ')'");
    mistake(opening, "this '(' is never closed");
  }

  Value number() {
    double value = 0;
    const char* begin = text_.data() + at_;
    const auto [end, error] = std::from_chars(begin, text_.data() + text_.size(), value);
    if (error == std::errc::result_out_of_range) mistake(at_, "this number does not fit a double");
    if (error != std::errc()) unexpected("a number");
    at_ += static_cast<std::size_t>(end - begin);
    const std::string digits(begin, end);
    return is_double(digits) ? graph_.constant(value)
                             : graph_.rounded_constant(value, {.text = digits});
  }

  [[noreturn]] void unknown(const std::string& word) const {
    if (params_ == nullptr) {
      mistake(at_, fmt::format("'{}' is unknown; a value is made of numbers, i, pi, e and "
                               "functions, and can't use another --param",
                               word));
    }
    mistake(at_, fmt::format("'{}' is unknown. The built-in formulas are {}; an expression may "
                             "use {}. To name a constant, add --param NAME=VALUE",
                             word, list_of_named_formulas(), list_of_names(*params_)));
  }

  /// Finds the names in the letters and digits that begin here.
  void read_word() {
    std::size_t end = at_;
    while (end < text_.size() && (is_letter(text_[end]) || is_digit(text_[end]))) ++end;
    const std::string typed = original_.substr(at_, end - at_);
    const Params none;
    const auto readings = readings_of(std::string_view(text_).substr(at_, end - at_),
                                      params_ != nullptr ? *params_ : none);
    if (readings.empty()) unknown(typed);
    if (readings.size() > 1) {
      mistake(at_, fmt::format("'{}' may be {} or {}; write the one that you mean", typed,
                               as_product(readings[0]), as_product(readings[1])));
    }
    // "sine(z)" is a function that we lack, and not one that lacks its brackets.
    if (has_inner_function(readings[0]) && end < text_.size() && text_[end] == '(') unknown(typed);
    rest_of_word_.assign(readings[0].rbegin(), readings[0].rend());
  }

  Value name() {
    if (rest_of_word_.empty()) read_word();
    const Name name = rest_of_word_.back();
    rest_of_word_.pop_back();
    if (name.op == Opcode::variable && params_ == nullptr) {
      mistake(at_, fmt::format("'{}' is not constant; write it in the formula itself", name.text));
    }
    at_ += name.text.size();
    if (name.definition != nullptr) {
      const auto [entry, is_new] = values_.try_emplace(std::string(name.text));
      if (is_new) {
        Expression value = Parser(*name.definition, nullptr, std::move(graph_)).parse();
        graph_ = std::move(value.graph);
        entry->second = value.result;
      }
      return entry->second;
    }
    if (name.op == Opcode::constant) {
      return name.text == "i"
                 ? graph_.constant(name.number)
                 : graph_.rounded_constant(name.number, {.text = std::string(name.text)});
    }
    if (name.op == Opcode::variable) return graph_.variable(name.variable);
    if (peek() != '(') mistake(at_, fmt::format("'{0}' needs brackets, as in {0}(z)", name.text));
    return graph_.apply(name.op, group());
  }

  const std::string& original_;
  std::string text_;
  const Params* params_;
  std::map<std::string, Value> values_;
  Reading rest_of_word_;  ///< backwards
  Graph graph_;
  std::size_t at_ = 0;
  int nesting_ = 0;
};

}  // namespace

bool is_built_in(const std::string& formula) { return named_formula(formula) != nullptr; }

Expression parse_expression(const std::string& text, const Params& params) {
  return Parser(text, &params).parse();
}

std::set<std::string> params_used_by(const std::string& text, const Params& params) {
  Parser parser(text, &params);
  parser.parse();
  return parser.params_used();
}

void check_param_name(const std::string& name) {
  const auto is_allowed = [](char c) { return is_letter(c) || is_digit(c); };
  if (name.empty() || !is_letter(name[0]) || !std::ranges::all_of(name, is_allowed)) {
    refuse("{} is not a name; write a letter from a to z, then letters or digits, as in k1",
           excerpt(name));
  }
  if (name.size() > kMaxNameLength) {
    refuse("the name {} has over {} characters; shorten it", excerpt(name), kMaxNameLength);
  }
  if (name[0] == 'e' && name.size() > 1 && is_digit(name[1])) {
    refuse("'{0}' would be an exponent in 2{0}; choose another name, such as k1", name);
  }
  // --formula and --start take these words for themselves. The formulas that converge got their
  // names later, when saved scenes might have such constants already.
  const NamedStep* named = named_formula(name);
  const bool is_keyword = (named != nullptr && !named->converges) || is_one_of(name, "julia auto");
  const Reading reading = built_in_reading(name);
  if (is_keyword || reading.size() == 1) {
    refuse("'{}' is a built-in name; choose another, such as k{}", name,
           name == "c" ? ", or fix c with --julia" : "");
  }
  if (!reading.empty()) {
    refuse("'{}' already means {}; choose another name, such as k", name, as_product(reading));
  }
}

void check_param_value(const std::string& value) {
  const std::complex<double> number = Parser(value, nullptr).parse().root().number;
  if (!std::isfinite(number.real()) || !std::isfinite(number.imag())) {
    refuse("{} is not finite; give a value below 1e308", excerpt(value));
  }
}

}  // namespace esc
