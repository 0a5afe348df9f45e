#include "tools/cli/tag_flags.h"

#include <algorithm>

#include "tools/audio/convert/cover.h"
#include "tools/library/encoding.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

Tag read_cover(const std::string& path) {
  InputFile file(path);
  const std::string bytes = file.peek(0, kMaxCoverBytes + 1);
  const std::optional<Cover> cover = Cover::of_image(bytes);
  if (!cover) file.fail("a cover must be a JPEG or PNG image");
  if (bytes.size() > kMaxCoverBytes) file.fail("it is larger than 8 MiB, the limit for a cover");
  return cover->tag();
}

}  // namespace

void TagFlags::declare(Command& command) {
  command
      .option("--tag", "NAME=VALUE",
              "Add a tag, or replace the input's; with no value, remove it. May be repeated",
              [this](const std::string& text) { given_.push_back(parse_tag(text)); })
      .repeats = true;
  command.text("--cover", "FILE|none", cover_, "Cover art, as JPEG or PNG, in place of any other");
}

void TagFlags::load_cover() {
  if (!cover_.empty())
    given_.push_back(cover_ == "none" ? Tag{kPictureTag, ""} : read_cover(cover_));
}

void TagFlags::protect_cover_from(const std::string& output) const {
  if (!cover_.empty() && cover_ != "none") refuse_to_overwrite(cover_, output);
}

Tags TagFlags::apply(Tags tags) const {
  for (const Tag& given : given_) {
    std::erase_if(tags,
                  [&](const Tag& tag) { return lower_case(tag.name) == lower_case(given.name); });
  }
  std::ranges::copy_if(given_, std::back_inserter(tags),
                       [](const Tag& tag) { return !tag.value.empty(); });
  return tags;
}

Tags without_gains(Tags tags) {
  std::erase_if(tags, [](const Tag& tag) { return lower_case(tag.name).starts_with("r128_"); });
  return tags;
}

}  // namespace bearing::cli
