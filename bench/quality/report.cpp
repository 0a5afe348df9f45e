#include "bench/quality/report.h"

#include <sstream>

#include "bench/quality/curves.h"
#include "bench/quality/markup.h"
#include "bench/quality/plot.h"
#include "bench/quality/stimuli.h"
#include "tools/text/base64.h"
#include "tools/text/text.h"

namespace bearing::bench {
namespace {

constexpr std::string_view kPage =
#include "page.html.inc"
    ;
constexpr std::string_view kListeningScript =
#include "listening.js.inc"
    ;

using Row = std::vector<std::string>;

std::string table(const Row& heads, std::span<const Row> rows) {
  std::string html = "<table>\n<tr>";
  for (const std::string& head : heads) html += "<th>" + head;
  for (const Row& row : rows) {
    html += "\n<tr>";
    for (const std::string& cell : row) html += "<td>" + escaped(cell);
  }
  return html + "\n</table>\n";
}

std::string percent(std::optional<double> share) {
  return share ? format_number(100 * *share, 0) + " %" : "–";
}

std::string kbps_opus_needs(const Curve& opus, double error) {
  if (const auto kbps = kbps_for_error(opus, error)) return format_number(*kbps, 0);
  return error > opus.front().score.error ? "under " + format_number(opus.front().cost.kbps, 0)
                                          : "over " + format_number(opus.back().cost.kbps, 0);
}

std::string group_title(const Group& group) {
  return order_name(group.order) + ", " +
         (group.items == 1 ? "1 item" : "mean of " + std::to_string(group.items) + " items");
}

std::string quality_table(std::span<const Group> groups) {
  std::vector<Row> rows;
  for (const Group& group : groups) {
    for (std::size_t i = 0; i < group.bearing.size(); ++i) {
      const Point &ours = group.bearing[i], &opus = group.opus[i];
      rows.push_back({i == 0 ? order_name(group.order) : "", format_number(ours.cost.kbps, 1),
                      format_number(ours.score.rating, 1), format_number(ours.score.error, 2),
                      format_number(opus.cost.kbps, 1), format_number(opus.score.rating, 1),
                      format_number(opus.score.error, 2),
                      kbps_opus_needs(group.opus, ours.score.error)});
    }
  }
  return table({"Input", "bearing, kb/s", "rating", "error", "Opus, kb/s", "rating", "error",
                "kb/s that Opus needs for bearing's error"},
               rows);
}

std::string fault_table(std::span<const Group> groups) {
  Row heads = {"Input", "kb/s"};
  for (const NamedFault& fault : kFaults) heads.emplace_back(fault.name);
  std::vector<Row> rows;
  for (const Group& group : groups) {
    for (std::size_t i = 0; i < group.bearing.size(); ++i) {
      const Point &ours = group.bearing[i], &opus = group.opus[i];
      Row row = {i == 0 ? order_name(group.order) : "", format_number(ours.cost.kbps, 1)};
      for (const NamedFault& fault : kFaults) {
        row.push_back(format_number(ours.score.faults.*fault.value, 3) + " (" +
                      format_number(opus.score.faults.*fault.value, 3) + ")");
      }
      rows.push_back(std::move(row));
    }
  }
  return table(heads, rows);
}

std::string saving_table(std::span<const ItemResult> items) {
  std::vector<Row> rows;
  for (const ItemResult& item : items) {
    std::string opus_wins;
    for (std::size_t i = 0; i < item.bearing.size(); ++i) {
      if (item.opus[i].score.error > item.bearing[i].score.error) continue;
      opus_wins += (opus_wins.empty() ? "" : ", ") + std::to_string(item.opus[i].asked_kbps);
    }
    rows.push_back({item.name, std::to_string(item.order),
                    percent(bitrate_saved(item.bearing, item.opus)),
                    opus_wins.empty() ? "–" : opus_wins});
  }
  return table({"Item", "Order", "Bitrate saved", "kb/s at which Opus is as good"}, rows);
}

std::string cost_table(std::span<const Group> groups) {
  std::vector<Row> rows;
  for (const Group& group : groups) {
    for (std::size_t i = 0; i < group.bearing.size(); ++i) {
      const Cost &ours = group.bearing[i].cost, &opus = group.opus[i].cost;
      rows.push_back(
          {i == 0 ? order_name(group.order) : "", format_number(ours.kbps, 1),
           format_number(ours.audio_kbps, 1), format_number(ours.metadata_kbps, 1),
           format_number(ours.kbps - ours.audio_kbps - ours.metadata_kbps, 1),
           format_number(ours.encode_speed, 0) + "×", format_number(opus.encode_speed, 0) + "×",
           format_number(ours.decode_speed, 0) + "×", format_number(opus.decode_speed, 0) + "×"});
    }
  }
  return table({"Input", "kb/s", "audio", "metadata", "framing", "bearing encodes", "Opus encodes",
                "bearing decodes", "Opus decodes"},
               rows);
}

std::string item_plots(std::span<const ItemResult> items) {
  std::string html;
  for (const ItemResult& item : items)
    html += plot(std::array{Panel{item.name, item.bearing, item.opus}});
  return html;
}

std::string trials(std::span<const ItemResult> items) {
  std::string html;
  for (const ItemResult& item : items) {
    if (item.stimuli.empty()) continue;
    html += "<div data-item='" + escaped(item.name) + "'>\n";
    for (const Stimulus& stimulus : item.stimuli) {
      html += "<data data-name='" + escaped(stimulus.name) + "' value='" +
              base64(to_flac(stimulus.ears)) + "'></data>\n";
    }
    html += "</div>\n";
  }
  return html;
}

// Puts each part in place of the next "{{...}}".
std::string fill(std::string_view page, std::initializer_list<std::string_view> parts) {
  std::string html;
  for (const std::string_view part : parts) {
    html.append(page.substr(0, page.find("{{"))).append(part);
    page.remove_prefix(page.find("}}") + 2);
  }
  return html.append(page);
}

std::string csv_field(std::string_view text) {
  std::string field = "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

void write_rows(std::ostream& csv, const ItemResult& item, const char* codec, const Curve& curve) {
  for (const auto& [asked_kbps, setting, cost, score, rated_setting] : curve) {
    csv << csv_field(item.name) << ',' << item.order << ',' << codec << ',' << csv_field(setting)
        << ',' << asked_kbps;
    for (const double value :
         {cost.kbps, cost.audio_kbps, cost.metadata_kbps, score.error, score.level_db, score.ild_db,
          score.coherence, cost.encode_speed, cost.decode_speed, score.rating}) {
      csv << ',' << format_number(value, 3);
    }
    for (const NamedFault& fault : kFaults)
      csv << ',' << format_number(score.faults.*fault.value, 3);
    csv << ',' << csv_field(rated_setting) << '\n';
  }
}

}  // namespace

std::string results_csv(std::span<const ItemResult> items) {
  std::ostringstream csv;
  csv << "item,order,codec,setting,asked_kbps,kbps,audio_kbps,metadata_kbps,error,level_db,ild_db,"
         "coherence,encode_speed,decode_speed,rating";
  for (const NamedFault& fault : kFaults) csv << ',' << fault.name;
  csv << ",rated_setting\n";
  for (const ItemResult& item : items) {
    write_rows(csv, item, "bearing", item.bearing);
    write_rows(csv, item, "opus", item.opus);
  }
  return csv.str();
}

std::string summary_svg(std::span<const ItemResult> items) {
  std::vector<Panel> panels;
  for (const Group& group : group_by_order(items)) {
    panels.push_back({group_title(group), group.bearing, group.opus});
  }
  return plot(panels);
}

std::string report_html(std::span<const ItemResult> items, const std::string& about) {
  const std::vector<Group> groups = group_by_order(items);
  return fill(kPage, {escaped(about), summary_svg(items), quality_table(groups),
                      fault_table(groups), saving_table(items), item_plots(items),
                      cost_table(groups), trials(items), kListeningScript});
}

}  // namespace bearing::bench
