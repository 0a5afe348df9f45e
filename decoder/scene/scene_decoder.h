#pragma once

#include <memory>
#include <vector>

#include "codec/format/metadata.h"
#include "codec/format/packet.h"
#include "decoder/scene/upmixer.h"

struct OpusDecoder;

namespace bearing {

// Turns each packet into four hops of a scene (spec 6.2 and 7.2). Only the constructor allocates.
class SceneDecoder {
 public:
  explicit SceneDecoder(const StreamConfig& config);

  // Whatever the result, four hops are ready. Where the audio cannot be read it is concealed,
  // and where the metadata cannot, the last parameters are held.
  Status decode(Bytes packet) noexcept;

  // Stands in for a lost packet.
  void conceal() noexcept;

  [[nodiscard]] int hops_ready() const noexcept { return upmixer_.hops_ready(); }
  const SceneFrame& next_hop() noexcept { return upmixer_.next_hop(); }

  // Those in force for the last packet.
  [[nodiscard]] const BlockParameters& parameters() const noexcept { return parameters_; }

  void reset() noexcept;

 private:
  struct Stream {
    struct Destroy {
      void operator()(OpusDecoder* decoder) const noexcept;
    };
    std::unique_ptr<OpusDecoder, Destroy> opus;
    enum { idle, sounding, flushed } state = idle;  // only an idle one has zeros in transport_
  };

  void guess_parameters() noexcept;
  void hold_parameters() noexcept;
  void push() noexcept;
  void widen(int slots) noexcept;
  Status decode_stream(int index) noexcept;
  bool run_opus(int index, Bytes packet) noexcept;
  void conceal_stream(int index) noexcept;
  void flush_stream(int index) noexcept;
  void silence_stream(int index) noexcept;
  void store(int index) noexcept;

  StreamConfig link_config_;
  StreamConfig config_;  // with the most slots so far, which the transport has
  PacketSplitter splitter_;
  MetadataReader metadata_;
  BlockParameters parameters_;
  int boost_ = 0;  // at the end of the last packet
  std::vector<Stream> streams_;
  std::vector<float> stream_samples_, transport_;
  Upmixer upmixer_;
};

}  // namespace bearing
