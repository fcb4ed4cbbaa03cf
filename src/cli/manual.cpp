#include "cli/manual.hpp"

#include <algorithm>
#include <iterator>

namespace esc::cli {
namespace {

std::string roff(std::string_view text) {
  std::string out = "\\&";  // or a leading dot would be a request
  for (const char c : text) {
    switch (c) {
      case '\\': out += "\\e"; break;
      case '-': out += "\\-"; break;
      case '\'': out += "\\(aq"; break;
      case '^': out += "\\(ha"; break;
      case '\n': out += "\n\\&"; break;
      default: out += c;
    }
  }
  return out;
}

std::string entry(const Option& option) {
  std::string out = ".TP\n";
  if (option.letter != 0) out += fmt::format("\\fB\\-{}\\fR, ", option.letter);
  out += fmt::format("\\fB{}\\fR", roff("--" + option.name));
  if (!option.value.empty()) out += fmt::format(" \\fI{}\\fR", roff(option.value));
  return out + (option.list ? "...\n" : "\n") + roff(option.help) + '\n';
}

std::string synopsis(const Command& command) {
  std::string out = fmt::format("\\fBescapade {}\\fR", roff(command.name));
  for (const Positional& positional : command.positionals) {
    const std::string name =
        fmt::format("\\fI{}\\fR{}", roff(positional.name), positional.list ? "..." : "");
    out += positional.required ? " " + name : " [" + name + "]";
  }
  return out + " [\\fIoptions\\fR]\n.br\n";
}

std::string section(const Command& command) {
  std::string out = fmt::format(".SS {}\n{}.\n", roff(command.name), roff(command.summary));
  if (command.scene_flags) out += "Takes the scene options.\n";
  for (const Positional& positional : command.positionals) {
    out += fmt::format(".TP\n\\fI{}\\fR\n{}\n", roff(positional.name), roff(positional.help));
  }
  for (const Option& option : command.options) out += entry(option);
  return out;
}

void run_manual(const Arguments& arguments, const Control& /*control*/) {
  std::vector<Command> shown;
  std::ranges::copy_if(commands(), std::back_inserter(shown),
                       [](const Command& command) { return !command.hidden; });
  const std::string format = arguments.value("format").value_or("man");
  if (format == "bash") return print(bash_completion(shown));
  print(format == "zsh" ? zsh_completion(shown) : man_page(shown));
}

}  // namespace

std::string man_page(const std::vector<Command>& commands) {
  std::string out = R"(.TH ESCAPADE 1 "" "Escapade )" ESCAPADE_VERSION R"(" "User Commands"
.nh
.ad l
.SH NAME
escapade \- render escape\-time fractals: posters, deep zooms and films
.SH SYNOPSIS
)";
  for (const Command& command : commands) out += synopsis(command);
  out += R"(.SH DESCRIPTION
Escapade draws Mandelbrot and Julia sets, and typed formulas, at any size.
A \fISCENE\fR is a preset's name or a file, and options override it.
Results go to standard output; progress, warnings and errors to standard error.
An existing output is replaced only by a complete one.
.SH COMMANDS
)";
  for (const Command& command : commands) out += section(command);
  out += ".SH SCENE OPTIONS\n";
  Command any;
  any.scene_flags = true;
  for (const Option& option : scene_options(any)) out += entry(option);
  out += ".SH EXAMPLES\n";
  for (const Command& command : commands) {
    for (const Example& example : command.examples) {
      out += fmt::format(".TP\n{}\n\\fB{}\\fR\n", roff(example.purpose), roff(example.command));
    }
  }
  return out + R"(.SH EXIT STATUS
0 when done, 2 for bad input, 1 for a failure while running, and 130 when interrupted.
.SH SEE ALSO
The full manual is installed in \fIshare/doc/escapade\fR.
)";
}

Command manual_command() {
  return {
      .name = "manual",
      .summary = "Print the man page, or a shell's completion script",
      .positionals = {},
      .options = {{"format", "NAME", "man (the default), bash or zsh", {"man", "bash", "zsh"}}},
      .examples = {{"complete in this shell", "escapade manual --format bash > escapade.bash"}},
      .run = run_manual,
      .hidden = true,
  };
}

}  // namespace esc::cli
