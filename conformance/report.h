// The results of a run, for people and for programs.
#pragma once

#include <span>
#include <string>

#include "conformance/runner.h"

namespace bearing::conformance {

std::string table_heading();
std::string table_row(const Result& result);

int count_failures(std::span<const Result> results);

std::string to_json(std::span<const Result> results, Stage stage);
std::string to_junit(std::span<const Result> results, Stage stage);

}  // namespace bearing::conformance
