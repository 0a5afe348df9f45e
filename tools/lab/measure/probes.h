// Single figures read off a recording. Levels are in dB relative to full scale, and -300 is
// silence. Take an Audio::excerpt to measure a stretch of time.
#pragma once

#include "codec/dsp/geometry.h"
#include "tools/lab/measure/audio.h"

namespace bearing {

// The RMS level of one channel.
double level_db(const Audio& audio, int channel = 0);

// The power of all channels added up.
double total_level_db(const Audio& audio);

// The RMS level of one channel between two frequencies, through a Hann window.
double band_level_db(const Audio& audio, int channel, float low_hz, float high_hz);

// The largest magnitude of any sample, or infinity if one is not finite.
float peak(const Audio& audio);

// The energy of `test - reference` relative to that of `reference`, over all channels. Infinite
// if their shapes differ.
double difference_db(const Audio& reference, const Audio& test);

// Where the sound of an AmbiX recording comes from, by the mean intensity vector.
Vec3 intensity_direction(const Audio& ambix);

// From 0 for one plane wave to 1 for a field with no net flow of energy.
double diffuseness(const Audio& ambix);

}  // namespace bearing
