// bearing-fuzz --target=NAME CORPUS [libFuzzer's options]. It first puts the seeds in the corpus.
// bearing-fuzz --list names the targets.
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "tools/dev/fuzz/targets.h"

namespace {

const bearing::fuzz::Target* chosen = nullptr;

void write_seeds(const std::filesystem::path& corpus) {
  int number = 0;
  for (const auto& seed : chosen->seeds()) {
    std::ofstream(corpus / ("seed-" + std::to_string(number++)), std::ios::binary)
        << std::string(seed.begin(), seed.end());
  }
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  if (*count == 2 && (*arguments)[1] == std::string("--list")) {
    for (const auto* target : bearing::fuzz::kTargets) std::cout << target->name << '\n';
    std::exit(0);
  }
  for (const auto* target : bearing::fuzz::kTargets) {
    if (*count > 2 && (*arguments)[1] == "--target=" + std::string(target->name)) chosen = target;
  }
  if (chosen == nullptr) {
    std::cerr << "usage: bearing-fuzz --target=NAME CORPUS|FILE [options], where NAME is one of";
    for (const auto* target : bearing::fuzz::kTargets) std::cerr << ' ' << target->name;
    std::cerr << '\n';
    std::exit(2);
  }
  if (std::filesystem::is_directory((*arguments)[2])) write_seeds((*arguments)[2]);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  chosen->run({data, size});
  return 0;
}
