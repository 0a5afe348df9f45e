#include "tools/cli/manual.h"

#include "tools/text/text.h"

namespace bearing::cli {
namespace {

constexpr std::size_t kPageWidth = 80, kMeaningColumn = 24;

constexpr auto kPurpose =
    "bearing turns an Ambisonic or microphone-array recording into a small Ogg Opus file (.brg), "
    "and plays it on any headphones or loudspeakers, with head tracking.";
constexpr auto kRules =
    "A file name of - is a pipe. Messages go to standard error. A run that fails leaves no partial "
    "file and harms no old one.\n"
    "The exit status is 0 when done, 1 for bad input or failed I/O, and 2 for bad usage.";

// Fills lines from column `indent` on. The first one has already reached that column.
std::string wrap(std::string_view text, std::size_t indent) {
  std::string result;
  std::size_t column = indent;
  for (const std::string_view word : split_words(text)) {
    if (column > indent && column + 1 + word.size() > kPageWidth) {
      result += "\n" + std::string(indent, ' ');
      column = indent;
    } else if (column > indent) {
      result += ' ';
      ++column;
    }
    result += word;
    column += word.size();
  }
  return result + "\n";
}

std::string paragraphs(std::string_view text) {
  std::string result;
  for (const std::string_view paragraph : split(text, '\n')) {
    if (!paragraph.empty()) result += "\n" + wrap(paragraph, 0);
  }
  return result;
}

std::string term_of(const Option& option) {
  if (option.positional()) return option.name + (option.repeats ? "..." : "");
  return option.value.empty() ? option.name : option.name + " " + option.value;
}

std::string usage(const Command& command) {
  std::string line = "bearing " + command.name;
  for (const Option& option : command.options) {
    if (option.required) {
      line += " " + term_of(option);
    } else if (option.positional()) {
      line += " [" + term_of(option) + "]";
    }
  }
  return line + " [OPTIONS]";
}

std::vector<Section> sections_of(const Command& command) {
  std::vector<Section> sections = {{"Arguments", {}}, {"Options", {}}};
  for (const Option& option : command.options) {
    sections[option.positional() ? 0 : 1].entries.push_back({term_of(option), option.help});
  }
  sections.insert(sections.end(), command.sections.begin(), command.sections.end());
  std::erase_if(sections, [](const Section& section) { return section.entries.empty(); });
  return sections;
}

std::string list(const Section& section, std::size_t column) {
  std::string result = "\n" + section.title + ":\n";
  for (const auto& [term, meaning] : section.entries) {
    const std::size_t used = 2 + term.size();
    result +=
        "  " + term +
        (used + 2 <= column ? std::string(column - used, ' ') : "\n" + std::string(column, ' ')) +
        wrap(meaning, column);
  }
  return result;
}

// One line of text in which nothing is a request to roff, and quotes and hyphens stay as typed.
std::string roff(std::string_view text) {
  std::string result = "\\&";
  for (const char c : text) {
    result += c == '\\' ? "\\e" : c == '-' ? "\\-" : c == '\'' ? "\\(aq" : std::string(1, c);
  }
  return result + "\n";
}

std::string roff_paragraphs(std::string_view text) {
  std::string result;
  for (const std::string_view paragraph : split(text, '\n')) {
    if (!paragraph.empty()) result += ".PP\n" + roff(paragraph);
  }
  return result;
}

std::string roff_list(const Section& section) {
  std::string result = ".PP\n.I\n" + roff(section.title);
  for (const auto& [term, meaning] : section.entries) {
    result += ".TP\n.B\n" + roff(term) + roff(meaning);
  }
  return result;
}

}  // namespace

std::string program_help(const Commands& commands) {
  Section overview{"Commands", {}};
  for (const auto& command : commands)
    overview.entries.push_back({command->name, command->summary});
  return "Usage: bearing COMMAND [ARGUMENTS] [OPTIONS]\n" + paragraphs(kPurpose) +
         list(overview, 12) + paragraphs(kRules) +
         paragraphs("'bearing COMMAND --help' gives the options of a command, with examples.");
}

std::string command_help(const Command& command) {
  std::string text =
      "Usage: " + usage(command) + "\n" + paragraphs(command.summary + ".\n" + command.description);
  for (const Section& section : sections_of(command)) text += list(section, kMeaningColumn);
  if (!command.examples.empty()) text += list({"Examples", command.examples}, 6);
  return text;
}

std::string man_page(const Commands& commands) {
  std::string page = ".TH BEARING 1 \"\" \"bearing " + program_version() + "\"\n.nh\n.ad l\n" +
                     ".SH NAME\nbearing \\- spatial audio codec\n.SH SYNOPSIS\n.nf\n";
  for (const auto& command : commands) page += roff(usage(*command));
  page += roff("bearing --version") + ".fi\n.SH DESCRIPTION\n" + roff(kPurpose) +
          roff_paragraphs(kRules) + ".SH COMMANDS\n";
  for (const auto& command : commands) {
    page += ".SS\n" + roff(usage(*command)) + roff(command->summary + ".") +
            roff_paragraphs(command->description);
    for (const Section& section : sections_of(*command)) page += roff_list(section);
    if (!command->examples.empty()) page += roff_list({"Examples", command->examples});
  }
  return page + ".SH SEE ALSO\n.BR opusinfo (1),\n.BR ffmpeg (1),\n.BR parallel (1)\n";
}

// Where no word matches, bash falls back on file names.
std::string bash_completion(const Commands& commands) {
  std::string names, values, flags;
  for (const auto& command : commands) {
    names += command->name + " ";
    std::string own = "--help";
    for (const Option& option : command->options) {
      if (option.positional()) continue;
      own += " " + option.name;
      if (option.value.empty()) continue;
      values += "    '" + command->name + " " + option.name + "') words='" +
                join(option.words, " ") + "' ;;\n";
    }
    flags += "    '" + command->name + " '*) [[ $word == -* ]] && words='" + own + "' ;;\n";
  }
  return R"(# bash completion for bearing, written by 'bearing help --format bash'.
_bearing() {
  local word=$2 previous=$3 words=
  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
  case "${COMP_WORDS[1]} $previous" in
)" + values +
         "    'help help') words='" + names + "' ;;\n" + flags + R"(  esac
  ((COMP_CWORD == 1)) && words=')" +
         names + R"(--help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _bearing bearing
)";
}

}  // namespace bearing::cli
