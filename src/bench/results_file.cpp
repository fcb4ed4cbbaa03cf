#include "bench/results_file.hpp"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/text.hpp"

namespace esc::bench {
namespace {

using Json = nlohmann::ordered_json;

constexpr const char* kFormat = "escapade-bench";
constexpr int kFormatVersion = 1;
constexpr int kDeepestNesting = 32;

constexpr std::array<std::pair<const char*, std::optional<double> Row::*>, 4> kOptionalFigures{{
    {"iterations_per_second", &Row::iterations_per_second},
    {"speedup", &Row::speedup},
    {"roof_share", &Row::roof_share},
    {"efficiency", &Row::efficiency},
}};

Json or_null(std::optional<double> figure) { return figure ? Json(*figure) : Json(); }

Json row_to_json(const Row& row) {
  Json json{{"workload", row.workload},
            {"precision", row.precision},
            {"isa", row.isa},
            {"threads", row.threads},
            {"pixels_per_second", row.pixels_per_second},
            {"spread", row.spread}};
  for (const auto& [key, figure] : kOptionalFigures) json[key] = or_null(row.*figure);
  return json;
}

/// Results come from strangers, and their text goes to a terminal.
std::string text_at(const Json& json, const char* key) {
  auto text = json.at(key).get<std::string>();
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return text;
}

double rate_at(const Json& json, const char* key) {
  const auto rate = json.at(key).get<double>();
  if (rate < 1e-30 || rate > 1e30) refuse("'{}' is {}, which no run gives", key, rate);
  return rate;
}

Results results_from(const Json& json) {
  if (!json.is_object() || json.value("format", "") != kFormat)
    refuse("it lacks \"format\": \"{}\"", kFormat);
  const Json& machine = json.at("machine");
  Results results{
      json.at("suite").get<int>(),
      json.at("quick").get<bool>(),
      {text_at(machine, "cpu"), machine.at("cores").get<int>(), machine.at("threads").get<int>(),
       text_at(machine, "program"), text_at(machine, "compiler"), text_at(machine, "flags")},
      {}};
  results.noisy = json.at("noisy").get<bool>();
  if (!json.at("score").is_null()) results.score = rate_at(json, "score");
  for (const Json& item : json.at("results")) {
    Row row{text_at(item, "workload"),
            text_at(item, "precision"),
            text_at(item, "isa"),
            item.at("threads").get<int>(),
            rate_at(item, "pixels_per_second"),
            item.at("spread").get<double>()};
    for (const auto& [key, figure] : kOptionalFigures) {
      if (!item.at(key).is_null()) row.*figure = item.at(key).get<double>();
    }
    results.rows.push_back(row);
  }
  if (results.rows.empty()) refuse("it has no results");
  return results;
}

}  // namespace

std::string to_json(const Results& results) {
  const Machine& machine = results.machine;
  Json json{{"format", kFormat},
            {"version", kFormatVersion},
            {"suite", results.suite},
            {"quick", results.quick},
            {"machine",
             {{"cpu", machine.cpu},
              {"cores", machine.cores},
              {"threads", machine.threads},
              {"program", machine.program},
              {"compiler", machine.compiler},
              {"flags", machine.flags}}},
            {"score", or_null(results.score)},
            {"noisy", results.noisy}};
  for (const Row& row : results.rows) json["results"].push_back(row_to_json(row));
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string to_csv(const Results& results) {
  std::string text = "cpu,suite";
  const Json header = row_to_json({});
  for (const auto& item : header.items()) text += ',' + item.key();
  for (const Row& row : results.rows) {
    text +=
        fmt::format("\n\"{}\",{}", replace_all(results.machine.cpu, "\"", "\"\""), results.suite);
    for (const Json& cell : row_to_json(row)) {
      text += ',';
      if (!cell.is_null()) text += cell.is_string() ? cell.get<std::string>() : cell.dump();
    }
  }
  return text + '\n';
}

Results read_results(const std::string& path) {
  const std::string text = read_text_file(path);
  std::string cause;
  try {
    const Json json = Json::parse(text, [](int depth, Json::parse_event_t, const Json&) {
      if (depth > kDeepestNesting) refuse("it nests more than {} deep", kDeepestNesting);
      return true;
    });
    if (!json.is_object() || json.value("version", 0) <= kFormatVersion) return results_from(json);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    const std::size_t start = message.find("] ") + 2;  // after the library's error number
    cause = message.substr(start, message.find("; last read") - start);
  } catch (const InputError& error) {
    cause = error.what();
  }
  if (cause.empty()) refuse("{} is from a newer Escapade; upgrade to read it", path);
  refuse("{} is not a benchmark result: {}. Make one with `escapade bench --json FILE`", path,
         cause);
}

}  // namespace esc::bench
