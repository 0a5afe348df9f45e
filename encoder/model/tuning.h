// Every value of the encoder that was fitted to sound. bench/fit reads and rewrites this file, so
// each field is a float or a Share, on a line of its own (docs/tuning.md).
#pragma once

namespace bearing {

using Share = float;  // from 0 to 1

struct Tuning {
  // Loudness.
  float masked_below = 3.85e-06f;  // of the loudest auditory filter of late
  float bass_weight = 0.158f;      // a power of how many auditory filters a cell holds
  Share block_weight = 0.599f;     // a power of a block's loudness against the average

  // Texture.
  Share fine_memory = 0.648f;      // of the fine spectrum, from one block to the next
  float noise_peakiness = 0.277f;  // the logarithm of the contrast that mere noise shows
  float tonality_reach = 0.739f;   // in auditory filters, to each side

  // What noise does to the timbre.
  float timbre_weight = 0.35f;    // against the cues
  float tonal_exposure = 5.45f;   // at a contrast of 1
  float tonal_power = 0.816f;     // of the contrast
  float most_contrast = 100;      // that counts
  float attack_exposure = 2.65f;  // at the sharpest attack

  // What errors do to the cues.
  float least_cue_error = 0.00614f;  // that is left at any rate
  Share tonal_relief = 0.549f;       // the most by which partials lower their weight
  float relief_contrast = 7.02f;     // at which they do half of that
  float attack_weight = 0.898f;      // what the sharpest attack adds to it
  float noise_cues = 0.788f;         // for Opus's noise, in the lowest band
  float wide_relief = 0.188f;        // a power of a band's width, over which that averages out
  Share lone_relief = 0.911f;        // for a slot that holds all of a band
  float blur = 0.895f;               // of a source whose parts get different noise

  // The damage of what the slots miss, and of the filterbank's leaks.
  float lost_noise = 0.8f;      // since the fill that replaces a loss is noise
  float lost_source = 0.599f;   // more for losing a source than for losing ambience
  float lone_loss = 3.83f;      // more where the fill cannot be faint enough
  float block_leak = 0.00339f;  // where a slot's pattern changes in time
  float edge_leak = 0.0287f;    // and in frequency
  float fine_leaks = 30;        // so many times more, where Opus is clean
  float fine_noise = 0.004f;    // the noise at which that is halved
  float leak_noise = 0.559f;    // a leak as noise, against the same as an error in the cues

  // Beams.
  float beam_blocks = 1.33f;      // that a change is expected to serve
  float dearest_bit = 0.0232f;    // of a band's energy: even a faint band follows its sound
  float slip_to_search = 0.134f;  // of Opus's noise: a loss that makes a full search urgent
  float left_bias = 0.0168f;      // against a beam that the earlier ones all but span
  float ambient_snr = 0.699f;     // a source's power over the ambience, for directness 1
  float snr_step = 4.26f;         // from one directness to the next
  float snr_hold = 1.56f;         // the margin that a change needs

  // Signatures.
  float signature_blocks = 1.93f;  // that any pattern is expected to serve
  float more_blocks = 0.781f;      // times as many again, if it would have suited the last block
  float proven_blocks = 2.85f;     // and that times this, if a key packet has to repeat it
  float bits_to_seek = 10.3f;      // that a perfect pattern must be worth
  float bits_to_send = 13.3f;      // and the best one that is found
  float kept_bits = 1.51f;         // for a kept layer, whose slot a beam could use
  float rest_scale = 0.942f;       // the damage of what layers leave, against a diffuse field's
  float usual_rest = 0.0726f;      // the loss beside which the leak at an edge is heard
  Share rounding = 0.526f;         // of a pattern's levels; small ones are cheaper

  // Levels.
  Share least_fill = 0.706f;        // of a loss that is one tone or reflection
  float diffuseness_power = 6.94f;  // with which the fill grows from there
  float tonal_fill = 0.0834f;       // how fast it falls with the exposure of noise,
  float attack_fill = 0.304f;       // with the attack,
  float rise_fill = 0.0173f;        // and with the rise
  float ambience_hold = 0.259f;     // in steps, beyond rounding
  float trim = 0.276f;              // how far a noisy slot is turned down
  float ceiling_bits = 1.75f;       // that a ceiling must be worth
  Share ceiling_hold = 0.37f;       // of those, to stay
  float ceiling_harm = 0.13f;       // the rise that is as bad as a ceiling
  float towards_peak = 4.83f;  // from the mean hop to the loudest, for a spill as loud as the sound
  float ceiling_gain = 0.579f;  // on that energy
  float level_hold = 0.129f;    // in steps, beyond rounding

  // Slots and their bits.
  float cut_weight = 0.63f;      // of the harm of leaving a slot out
  Share next_slot = 0.756f;      // what one more would take of a loss that is a single signal
  float width_hold = 834;        // in bit/s, that a change of bandwidth must be worth
  float elasticity = 0.646f;     // a block's bits follow this power of its price
  Share importance_rate = 0.8f;  // how much of a block enters the averages: for the split,
  Share noise_rate = 0.164f;     // for the noise that the searches expect,
  Share width_rate = 0.0875f;    // for the bandwidths,
  Share price_rate = 0.105f;     // and for the price

  // The rating's faults for each kind of harm, at a constant quality.
  float quality_timbre = 0.31f;
  float quality_cues = 0.16f;
  float quality_price = 0.16f;   // for the price of all its bits
  float quality_bitrate = 4500;  // and, over the bitrate, for what few bits do to any sound
};

inline constexpr Tuning kTuning;

}  // namespace bearing
