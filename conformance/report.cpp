#include "conformance/report.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "tools/io/json.h"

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

}  // namespace

std::string table_heading() { return row("Vector", "Result", "Error dB", "Peak dB", "Difference"); }

std::string table_row(const Result& result) {
  const Verdict& verdict = result.verdict;
  return row(printable(result.vector), result.passed() ? "pass" : "FAIL",
             figure(verdict.error_db, ""), figure(verdict.peak_db, ""), printable(verdict.fault));
}

int count_failures(std::span<const Result> results) {
  return static_cast<int>(std::ssize(results) - std::ranges::count_if(results, &Result::passed));
}

std::string to_json(std::span<const Result> results, Stage stage) {
  std::ostringstream out;
  out << "{\n  \"stage\": " << json_string(stage_name(stage))
      << ",\n  \"failures\": " << count_failures(results) << ",\n  \"vectors\": [";
  for (const Result& result : results) {
    out << (&result == results.data() ? "\n" : ",\n")
        << "    {\"name\": " << json_string(result.vector)
        << ", \"passed\": " << (result.passed() ? "true" : "false")
        << ", \"error_db\": " << figure(result.verdict.error_db, "null")
        << ", \"peak_db\": " << figure(result.verdict.peak_db, "null")
        << ", \"time_s\": " << format_number(result.time_s, 3)
        << ", \"difference\": " << json_string(result.verdict.fault) << "}";
  }
  out << "\n  ]\n}\n";
  return out.str();
}

std::string to_junit(std::span<const Result> results, Stage stage) {
  const std::string suite = "bearing.conformance." + stage_name(stage);
  std::ostringstream out;
  out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuite" << xml_attribute("name", suite)
      << xml_attribute("tests", std::to_string(results.size()))
      << xml_attribute("failures", std::to_string(count_failures(results))) << ">\n";
  for (const Result& result : results) {
    out << "  <testcase" << xml_attribute("classname", suite)
        << xml_attribute("name", result.vector)
        << xml_attribute("time", format_number(result.time_s, 3)) << ">";
    if (!result.passed())
      out << "<failure" << xml_attribute("message", result.verdict.fault) << "/>";
    out << "</testcase>\n";
  }
  out << "</testsuite>\n";
  return out.str();
}

}  // namespace bearing::conformance
