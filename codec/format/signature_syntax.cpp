#include <cstdlib>

#include "codec/format/syntax.h"

namespace bearing {
namespace {

enum Mode { kEnd, kKeep, kDrop, kEdit, kAdd };

// Chooses the code of each level by a running mean of those before it, in eighths.
class LevelContext {
 public:
  explicit LevelContext(const Layer& layer) : mean_(layer.kind == Layer::fresh ? 40 : 12) {}

  [[nodiscard]] Code code() const {
    int context = 0;
    for (const int bound : {3, 6, 10, 16, 26, 44}) context += mean_ >= bound ? 1 : 0;
    return Code::level_0 + context;
  }
  void add(int real, int imag) { mean_ = (5 * mean_ + 24 * (std::abs(real) + std::abs(imag))) / 8; }

 private:
  int mean_;
};

bool read_levels(FieldReader& in, SceneShape scene, Layer& layer) {
  const int degree = scene.order - in.symbol(Code::degree);
  if (degree < 0) return false;
  LevelContext context(layer);
  for (int acn = 0; acn < harmonic_count(degree); ++acn) {
    if (!scene.has(acn)) continue;
    const auto [real, imag] = in.pair(context.code());
    if (std::max(std::abs(real), std::abs(imag)) > kMaxLevel) return false;
    layer.levels[2 * acn] = static_cast<std::int8_t>(real);
    layer.levels[2 * acn + 1] = static_cast<std::int8_t>(imag);
    context.add(real, imag);
  }
  return true;
}

void write_layers(FieldWriter& out, SceneShape scene, int old_depth, const Signature& signature) {
  out.symbol(Code::depth, signature.depth - 1);
  for (int index = 0; index < signature.depth; ++index) {
    const Layer& layer = signature.layers[index];
    if (index >= old_depth) {
      out.symbol(Code::new_layer_mode, layer.step);
    } else if (layer.kind == Layer::kept) {
      out.symbol(Code::layer_mode, 0);
      continue;
    } else {
      out.symbol(Code::layer_mode, 1 + layer.step + (layer.kind == Layer::fresh) * kPatternSteps);
    }
    write_levels(out, scene, layer);
  }
  if (signature.has_levels())
    out.symbol(Code::home, signature.home - band_of_cell(signature.first));
}

bool read_layers(FieldReader& in, SceneShape scene, int old_depth, Signature& signature) {
  signature.depth = in.symbol(Code::depth) + 1;
  for (int index = 0; index < signature.depth; ++index) {
    const int mode = index < old_depth ? in.symbol(Code::layer_mode)
                                       : 1 + kPatternSteps + in.symbol(Code::new_layer_mode);
    if (mode == 0) continue;
    Layer& layer = signature.layers[index];
    layer.kind = mode > kPatternSteps ? Layer::fresh : Layer::changed;
    layer.step = (mode - 1) % kPatternSteps;
    if (!read_levels(in, scene, layer)) return false;
  }
  if (signature.has_levels())
    signature.home = band_of_cell(signature.first) + in.symbol(Code::home);
  return signature.home < kBands;
}

}  // namespace

void write_levels(FieldWriter& out, SceneShape scene, const Layer& layer) noexcept {
  int last = 2 * scene.harmonics() - 1;
  while (last > 0 && layer.levels[last] == 0) --last;
  const int degree = harmonic_degree(last / 2);
  out.symbol(Code::degree, scene.order - degree);
  LevelContext context(layer);
  for (int acn = 0; acn < harmonic_count(degree); ++acn) {
    if (degree > scene.full_order && !scene.has(acn)) continue;
    out.pair(context.code(), layer.levels[2 * acn], layer.levels[2 * acn + 1]);
    context.add(layer.levels[2 * acn], layer.levels[2 * acn + 1]);
  }
}

void write_signatures(FieldWriter& out, SceneShape scene, std::span<const Signature> previous,
                      const SignatureList& list) noexcept {
  int next = 0;  // of the previous ones
  int floor = 0;
  const auto write_mode = [&](Mode mode) {
    if (next < std::ssize(previous)) return out.symbol(Code::signature_mode, mode);
    out.flag(mode == kAdd);
  };
  for (const Signature& signature : list.used()) {
    if (signature.from == Signature::kNew) {
      write_mode(kAdd);
      out.number(Code::gap, signature.first - floor);
      out.number(Code::width, signature.last - signature.first - 1);
      write_layers(out, scene, 0, signature);
    } else {
      for (; next < signature.from; ++next) write_mode(kDrop);
      const Signature& old = previous[next];
      const bool same = signature.first == old.first && signature.last == old.last &&
                        signature.depth == old.depth && !signature.has_levels();
      write_mode(same ? kKeep : kEdit);
      ++next;
      if (!same) {
        out.signed_number(Code::edge, signature.first - old.first);
        out.signed_number(Code::edge, signature.last - old.last);
        write_layers(out, scene, old.depth, signature);
      }
    }
    floor = signature.last;
  }
  write_mode(kEnd);
}

Status read_signatures(FieldReader& in, SceneShape scene, std::span<const Signature> previous,
                       SignatureList& list) noexcept {
  int next = 0;
  int floor = 0;
  for (list.count = 0;;) {
    const int mode = next < std::ssize(previous) ? in.symbol(Code::signature_mode)
                     : in.flag()                 ? kAdd
                                                 : kEnd;
    if (mode == kEnd) return Status::ok;
    if (mode == kDrop) {
      ++next;
      continue;
    }
    if (list.count == kMaxSignatures) return Status::bad_signature;
    Signature& signature = list[list.count++] = {};
    if (mode == kAdd) {
      signature.first = floor + in.number(Code::gap);
      signature.last = signature.first + 1 + in.number(Code::width);
    } else {
      const Signature& old = previous[next];
      signature = {.from = next++, .first = old.first, .last = old.last, .depth = old.depth};
      if (mode == kEdit) {
        signature.first += in.signed_number(Code::edge);
        signature.last += in.signed_number(Code::edge);
      }
    }
    if (signature.first < floor || signature.last <= signature.first || signature.last > kCells ||
        (mode != kKeep && !read_layers(in, scene, signature.depth, signature))) {
      return Status::bad_signature;
    }
    floor = signature.last;
  }
}

}  // namespace bearing
