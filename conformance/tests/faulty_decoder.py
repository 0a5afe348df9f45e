"""The second decoder with one planted fault: faulty_decoder.py FAULT INPUT OUTPUT."""

import sys

import numpy as np
from second_decoder import command, conventions, decoding, decorrelator, stages

right_finish = stages.finish
right_packet_of_frame = decoding.packet_of_frame
HARMONICS = list(conventions.degrees_and_indices(3))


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


def no_output():
    sys.exit(0)


def none():
    pass


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    sys.exit(command.main(sys.argv[2:]))
