"""The decoder of libopus for one stream, through ctypes."""

import ctypes

import numpy as np
from numpy.typing import NDArray

from .conventions import SAMPLE_RATE_HZ

_INT, _POINTER = ctypes.c_int, ctypes.c_void_p
_lib = ctypes.CDLL("libopus.so.0")
_lib.opus_decoder_get_size.argtypes = [_INT]
_lib.opus_decoder_init.argtypes = [_POINTER, _INT, _INT]
_lib.opus_decode_float.argtypes = [_POINTER, ctypes.c_char_p, _INT, _POINTER, _INT, _INT]


class OpusDecoder:
    def __init__(self, channels: int) -> None:
        self.channels = channels
        self._state = ctypes.create_string_buffer(_lib.opus_decoder_get_size(channels))
        self.reset()

    def reset(self) -> None:
        if _lib.opus_decoder_init(self._state, SAMPLE_RATE_HZ, self.channels) != 0:
            raise OSError("libopus cannot set up a decoder")
        self.initial = True  # Until it gets a packet: concealing alone leaves it as it is.

    def decode(self, packet: bytes | None, samples: int) -> NDArray[np.float32]:
        """Gives [sample, channel]. Conceals a loss for None, and is silent if libopus fails."""
        audio = np.zeros((samples, self.channels), np.float32)
        size = len(packet) if packet else 0
        self.initial = self.initial and not packet
        if _lib.opus_decode_float(self._state, packet, size, audio.ctypes.data, samples, 0) < 0:
            audio.fill(0)
        return audio
