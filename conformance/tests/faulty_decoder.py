"""The second decoder with one planted fault: faulty_decoder.py FAULT ARGUMENTS."""

import sys
from functools import partial

import numpy as np
from second_decoder import (command, conventions, decoding, decorrelator, libopus, links,
                            signatures, slots, stages, transport)

right_finish = stages.finish
right_packet_of_frame = decoding.packet_of_frame
HARMONICS = list(conventions.degrees_and_indices(3))


def wrap(module, name, change):
    """`change` gets the right function, and then its arguments."""
    setattr(module, name, partial(change, getattr(module, name)))


def mix_output(matrix):
    stages.finish = lambda link, decoded: right_finish(link, decoded) @ matrix


def turn(angle_deg=15):
    matrix = np.zeros((16, 16))
    for acn, (_, m) in enumerate(HARMONICS):
        matrix[acn - 2 * m, acn] = -np.sin(m * np.radians(angle_deg))
        matrix[acn, acn] = np.cos(m * np.radians(angle_deg))
    mix_output(matrix)


def gain():
    mix_output(10 ** (2 / 20) * np.eye(16))


def mirror():
    mix_output(np.diag([-1 if m < 0 else 1 for _, m in HARMONICS]))


def n3d():
    decoding.n3d_to_sn3d = lambda order: 1


def late_metadata():
    decoding.packet_of_frame = lambda t: right_packet_of_frame(t) - 1


def no_ambience():
    decoding.fill_gain = lambda ambience: 0


def no_decorrelation():
    decorrelator.Decorrelator.copies = lambda self: self._history[0][:, None] * abs(self._phase)


def wrong_pre_skip():
    stages.finish = lambda link, decoded: right_finish(link, np.roll(decoded, 120, axis=0))


def no_boost():
    wrap(transport, "boost_gains", lambda right, link: right(link) ** 0)


def early_boost():
    wrap(transport, "boost_gains", lambda right, link: np.roll(right(link), -120))


def wrong_emphasis():
    conventions.CONSTANTS["emphasis_corner_hz"] = 700


def high_ceilings():
    conventions.CONSTANTS["unity_ceiling"] -= 1


def no_pair_gain():
    conventions.CONSTANTS["pair_gain_step_db"] = 0


def no_prediction():
    conventions.CONSTANTS["prediction_step"] = 0


def head_locked_in_scene():
    wrap(slots, "_mid_and_side",
         lambda right, config, *rest: right(config._replace(head_locked=0), *rest))


def change_layers(change):
    wrap(signatures, "_layers_in_use", lambda right, *given: [*map(change, right(*given))])


def no_layer_prediction():
    change_layers(lambda layer: layer._replace(w=0 * layer.w))


def conjugate_pattern():
    change_layers(lambda layer: layer._replace(v=layer.v.conj()))


def no_turn():
    change_layers(lambda layer: layer._replace(kappa=0j))


def unweighted_patterns():
    wrap(signatures, "root_weights", lambda right, *given: np.sign(right(*given)))


def no_threshold():
    signatures._SHORTEST_ROW = 1e-4


def no_lag():
    stages.finish = lambda link, decoded: right_finish(link, np.roll(decoded, 360, axis=0))


def no_draining():
    def finish(link, decoded):
        decoded[len(link.blocks) * link.configuration.block:] = 0
        return right_finish(link, decoded)

    stages.finish = finish


def no_lead_in():
    links._LEAD_IN_SAMPLES = 0


def no_fade():
    right = libopus.OpusDecoder.decode
    libopus.OpusDecoder.decode = lambda self, data, samples: right(self, data, samples) * (
        not data or data[1:3] != b"\xff\xfe")


def concealed_fade():
    transport._celt_silence = lambda low_delay, channels: None


def surplus_played():
    transport._left_out = lambda block, s: block.streams is not None and s >= len(block.streams)


def change_configurations(field, shift):
    """Frames take that field from the packet `shift` later, or with None from the link."""
    def held(right, link):
        found = list(right(link))
        for p, one in enumerate(found):
            other = found[0 if shift is None else min(p + shift, len(found) - 1)].configuration
            yield one._replace(
                configuration=one.configuration._replace(**{field: getattr(other, field)}))

    wrap(decoding, "held_parameters", held)


def fixed_taper():
    change_configurations("taper", None)


def fixed_flatness():
    change_configurations("flatness", None)


def early_emphasis():
    change_configurations("emphasis", 1)


def fixed_slots():
    wrap(transport, "_decode_stream",
         lambda right, link, s: right(link, s) * (s < link.configuration.streams))


def mix_with_lag():
    stages.finish = lambda link, decoded: right_finish(link, np.roll(decoded, -360, axis=0))


def no_output():
    sys.exit(0)


def none():
    pass


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    sys.exit(command.main(sys.argv[2:]))
