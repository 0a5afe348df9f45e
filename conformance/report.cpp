#include "conformance/report.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "tools/text/json.h"

namespace bearing::conformance {
namespace {

std::string row(const std::string& vector, const char* result, const std::string& error,
                const std::string& peak, const std::string& fault) {
  std::ostringstream line;
  line << std::left << std::setw(26) << vector << ' ' << std::setw(6) << result << std::right
       << std::setw(10) << error << std::setw(9) << peak << "  " << fault;
  return std::string(trim(line.str())) + "\n";
}

std::string figure(std::optional<double> db, const char* absent) {
  return db ? format_number(*db, 1) : absent;
}

std::string xml_attribute(const char* name, const std::string& value) {
  std::string text = std::string(" ") + name + "=\"";
  for (const char c : printable(value)) {
    const bool special = c == '&' || c == '<' || c == '>' || c == '"';
    text += special ? "&#" + std::to_string(c) + ";" : std::string(1, c);
  }
  return text + '"';
}

std::string json_object(const Result& result, int version) {
  std::ostringstream out;
  out << "{\"name\": " << json_string(result.vector) << ", \"version\": " << version
      << ", \"passed\": " << (result.passed() ? "true" : "false")
      << ", \"error_db\": " << figure(result.verdict.error_db, "null")
      << ", \"peak_db\": " << figure(result.verdict.peak_db, "null")
      << ", \"time_s\": " << format_number(result.time_s, 3)
      << ", \"difference\": " << json_string(result.verdict.fault) << "}";
  return out.str();
}

std::string json_object(const VersionResults& part) {
  const char* judged = part.failures() > 0 ? "fail" : "pass";
  std::ostringstream out;
  out << "{\"version\": " << part.version
      << ", \"result\": " << json_string(part.declined ? "refused" : judged)
      << ", \"vectors\": " << part.total() << ", \"failures\": " << part.failures() << "}";
  return out.str();
}

}  // namespace

int VersionResults::total() const { return declined ? 0 : static_cast<int>(results.size()); }

int VersionResults::failures() const {
  return declined ? 0 : total() - static_cast<int>(std::ranges::count_if(results, &Result::passed));
}

std::string table_heading() { return row("Vector", "Result", "Error dB", "Peak dB", "Difference"); }

std::string table_row(const Result& result) {
  const Verdict& verdict = result.verdict;
  return row(printable(result.vector), result.passed() ? "pass" : "FAIL",
             figure(verdict.error_db, ""), figure(verdict.peak_db, ""), printable(verdict.fault));
}

std::string summary_line(const VersionResults& part) {
  const std::string version = std::to_string(part.version);
  if (part.declined) {
    return "Version " + version + ": refused, which passes without --format-version " + version +
           ".\n";
  }
  return "Version " + version + ": " + std::to_string(part.total() - part.failures()) + " of " +
         std::to_string(part.total()) + " vectors pass.\n";
}

int count_vectors(std::span<const VersionResults> run) {
  int count = 0;
  for (const VersionResults& part : run) count += part.total();
  return count;
}

int count_failures(std::span<const VersionResults> run) {
  int count = 0;
  for (const VersionResults& part : run) count += part.failures();
  return count;
}

std::string to_json(std::span<const VersionResults> run, Stage stage) {
  std::vector<std::string> versions, vectors;
  for (const VersionResults& part : run) {
    versions.push_back(json_object(part));
    if (part.declined) continue;
    for (const Result& result : part.results) vectors.push_back(json_object(result, part.version));
  }
  std::ostringstream out;
  out << "{\n  \"stage\": " << json_string(stage_name(stage))
      << ",\n  \"failures\": " << count_failures(run) << ",\n  \"versions\": [\n    "
      << join(versions, ",\n    ") << "\n  ],\n  \"vectors\": [\n    " << join(vectors, ",\n    ")
      << "\n  ]\n}\n";
  return out.str();
}

std::string to_junit(std::span<const VersionResults> run, Stage stage) {
  const std::string suite = "bearing.conformance." + stage_name(stage);
  std::ostringstream cases;
  int count = 0;
  for (const VersionResults& part : run) {
    const std::string group =
        part.version == 1 ? suite : suite + ".version" + std::to_string(part.version);
    for (const Result& result : part.results) {
      ++count;
      cases << "  <testcase" << xml_attribute("classname", group)
            << xml_attribute("name", result.vector)
            << xml_attribute("time", format_number(result.time_s, 3)) << ">";
      if (part.declined) {
        cases << "<skipped/>";
      } else if (!result.passed()) {
        cases << "<failure" << xml_attribute("message", result.verdict.fault) << "/>";
      }
      cases << "</testcase>\n";
    }
  }
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuite" + xml_attribute("name", suite) +
         xml_attribute("tests", std::to_string(count)) +
         xml_attribute("failures", std::to_string(count_failures(run))) +
         xml_attribute("skipped", std::to_string(count - count_vectors(run))) + ">\n" +
         cases.str() + "</testsuite>\n";
}

}  // namespace bearing::conformance
