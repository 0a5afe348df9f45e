#pragma once

#include <optional>

#include "tools/cli/command.h"
#include "tools/library/encoding.h"
#include "tools/methods/direct_renderer.h"

namespace bearing::cli {

// How a recording is rendered when there is no stream between.
struct MethodFlags {
  void declare(Command& command, const std::string& default_help);

  [[nodiscard]] MethodSettings settings(Method by_default) const;

  std::optional<Method> method;
  bool no_diffuse_coherence = false;
};

// The flags that shape the transport.
struct CodingFlags : Coding {
  void declare(Command& command);
};

}  // namespace bearing::cli
