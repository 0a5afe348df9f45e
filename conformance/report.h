// The results of a run, for people and for programs.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "conformance/runner.h"

namespace bearing::conformance {

// What a decoder made of the vectors of one version of the format.
struct VersionResults {
  int version;
  std::vector<Result> results{};
  bool declined = false;  // it refused them all, and was free to; so none of them counts

  [[nodiscard]] int total() const;
  [[nodiscard]] int failures() const;
};

std::string table_heading();
std::string table_row(const Result& result);
std::string summary_line(const VersionResults& part);

int count_vectors(std::span<const VersionResults> run);
int count_failures(std::span<const VersionResults> run);

std::string to_json(std::span<const VersionResults> run, Stage stage);
std::string to_junit(std::span<const VersionResults> run, Stage stage);

}  // namespace bearing::conformance
