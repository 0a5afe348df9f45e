#include "tools/audio/sample_check.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

namespace bearing {
namespace {

using Coding = SampleForm::Coding;

constexpr std::size_t kFewestSamples = 256;
constexpr float kLoudestFloat = 64;  // +36 dBFS

// The samples that are not 0, as one form reads them.
class Reading {
 public:
  Reading(const SampleForm& form, std::string_view stored) : samples_(stored.size() / form.bytes) {
    std::string bytes(stored);
    form.convert(bytes, samples_);
    std::erase(samples_, 0.0f);
  }

  [[nodiscard]] std::size_t size() const { return samples_.size(); }

  // Of those that are at least `low`, and below `high`. NaN is in no range.
  [[nodiscard]] double share(float low, float high) const {
    const auto count =
        std::ranges::count_if(samples_, [=](float x) { return x >= low && x < high; });
    return static_cast<double>(count) / static_cast<double>(std::max<std::size_t>(size(), 1));
  }
  [[nodiscard]] double share_of_sizes(float low, float high) const {
    return share(low, high) + share(std::nextafter(-high, 0.0f), std::nextafter(-low, 0.0f));
  }
  [[nodiscard]] bool all_sizes(float low, float high) const {
    return std::ranges::all_of(samples_,
                               [=](float x) { return std::abs(x) >= low && std::abs(x) < high; });
  }

  [[nodiscard]] bool has_both_signs() const { return std::abs(share(0, HUGE_VALF) - 0.5) < 0.3; }

  // A square wave or a clipped signal is mostly at one level, and can pass for anything.
  [[nodiscard]] bool is_varied() const {
    std::map<float, std::size_t> counts;
    for (const float x : samples_) {
      if (!std::isnan(x) && ++counts[std::abs(x)] > size() / 2) return false;
    }
    return counts.size() > 8;
  }

 private:
  std::vector<float> samples_;
};

SampleForm with_coding(SampleForm form, Coding coding) {
  form.coding = coding;
  return form;
}

// Brings the least of the usual ranges of integers that holds the samples to full scale. A float
// may have been an integer that was processed, so some room is left.
FoundForm rescaled(SampleForm form, const Reading& reading, float unit, const std::string& kind) {
  int bits = 16;
  while (bits < 32 && !reading.all_sizes(0, std::ldexp(unit, bits))) bits += 8;
  form.gain = std::ldexp(1 / unit, 1 - bits);
  return {form, "its " + kind + " have the range of " + std::to_string(bits) +
                    "-bit integers, and are scaled to fit"};
}

FoundForm check_floats(const SampleForm& form, std::string_view stored) {
  const Reading floats(form, stored);
  // The bits of a small integer are those of a tiny float, or if it is negative of a huge one or
  // NaN.
  const double tiny = floats.share(0, 0x1p-40f), usual = floats.share_of_sizes(0x1p-40f, 0x1p40f);
  if (tiny > 0.25 && 1 - tiny - usual - floats.share(-0x1p-40f, 0) > 0.25) {
    return {with_coding(form, Coding::signed_integer),
            "its header says floats, but it holds integers, and is read so"};
  }
  if (floats.all_sizes(0, 0x1p32f) && !floats.all_sizes(0, kLoudestFloat) &&
      floats.share_of_sizes(0, 1) < 0.5 && floats.is_varied()) {
    return rescaled(form, floats, 1, "floats");
  }
  return {form};
}

// ALSA's S24_LE has its 24 bits at the bottom of the word, below their sign or below zeros.
bool is_low_aligned(const SampleForm& form, int padding_bytes, const Reading& integers,
                    std::string_view stored) {
  const float top = std::ldexp(1.0f, -8 * padding_bytes);
  const std::size_t lowest = form.big_endian ? form.bytes - 1 : 0;
  bool uses_lowest = false;
  for (std::size_t at = lowest; at < stored.size(); at += form.bytes)
    uses_lowest |= stored[at] != 0;
  return uses_lowest && (integers.share(-top, top) == 1 || integers.share(0, 2 * top) == 1);
}

// With its bytes swapped, sound is noise that takes every value equally often.
bool is_swapped(const SampleForm& form, const Reading& integers, std::string_view stored) {
  for (const float low : {-1.0f, -0.5f, 0.0f, 0.5f}) {
    if (std::abs(integers.share(low, low + 0.5f) - 0.25) > 0.1) return false;
  }
  SampleForm other = form;
  other.big_endian = !form.big_endian;
  const Reading swapped(other, stored);
  return swapped.share_of_sizes(0, 0.5f) > 0.8 && swapped.has_both_signs();
}

FoundForm check_integers(SampleForm form, std::string_view stored) {
  if (const SampleForm floating = with_coding(form, Coding::floating); floating.can_be_read()) {
    const Reading floats(floating, stored);
    if (floats.all_sizes(0, 0x1p32f) && floats.share_of_sizes(0x1p-40f, 0x1p32f) > 0.9 &&
        floats.has_both_signs() && floats.is_varied()) {
      return {check_floats(floating, stored).form,
              "its header says integers, but it holds floats, and is read so"};
    }
  }
  const Reading integers(form, stored);
  if (!integers.is_varied()) return {form};
  if (form.bytes == 8 && integers.all_sizes(0, 0x1p-31f)) {
    return rescaled(form, integers, 0x1p-63f, "64-bit integers");
  }
  if (form.padding_bytes > 0 && is_low_aligned(form, form.padding_bytes, integers, stored)) {
    form.low_aligned = true;
    return {form};
  }
  // Below zeros, half of the samples seem to be near the top of 24 bits.
  if (form.bytes == 4 && integers.share(0, 0x1p-7f) == 1 &&
      std::abs(integers.share(0x1.8p-8f, 0x1p-7f) - 0.5) < 0.25) {
    form.padding_bytes = 1;
    form.low_aligned = true;
    return {form, "its header says 32 bits, but it holds 24 in each word, and is read so"};
  }
  if (form.bytes > 1 && is_swapped(form, integers, stored)) {
    form.big_endian = !form.big_endian;
    return {form, "its bytes are not in the order that its header says, and are swapped back"};
  }
  // With the wrong sign, quiet sound is near both ends of the range.
  if (integers.share_of_sizes(0.5f, 2) > 0.95 && integers.share_of_sizes(0.875f, 2) > 0.5 &&
      integers.has_both_signs()) {
    const bool was_signed = form.coding == Coding::signed_integer;
    return {with_coding(form, was_signed ? Coding::unsigned_integer : Coding::signed_integer),
            std::string("its samples are ") + (was_signed ? "unsigned" : "signed") +
                " against its header, and are read so"};
  }
  return {form, "", form.bytes == 4 && is_low_aligned(form, 1, integers, stored)};
}

}  // namespace

std::optional<FoundForm> find_sample_form(const SampleForm& stated, std::string_view stored) {
  if (Reading(stated, stored).size() < kFewestSamples) return std::nullopt;
  return stated.coding == Coding::floating ? check_floats(stated, stored)
                                           : check_integers(stated, stored);
}

}  // namespace bearing
