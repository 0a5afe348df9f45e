"""The parts of <bearing/bearing.h> that the module uses, through ctypes."""

import ctypes as c
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

SAMPLE_RATE = 48000
BANDS = 14
MAX_SOURCES = 16
OK = 0
ERROR_IO = -4
CONTAINER_OGG = 1
MIX_SUPPLIED = 2


class SettingsWarning(UserWarning):
    """Something in a head, a layout, an array or a mix was passed over, or had to be guessed."""


class Error(Exception):
    """Bad input, a bad setting or failed I/O."""


class Struct(c.Structure):
    """A struct that opens with its own size."""

    _fields_: Sequence[tuple[str, Any]] = [("size", c.c_size_t)]

    def __init__(self, **fields: Any) -> None:
        super().__init__(size=c.sizeof(self), **fields)


def _fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Format(Struct):
    _fields_ = _fields(c.c_int, "version order full_order head_locked transport_channels "
                                "block_frames pre_skip_frames delay_frames lag_frames stereo")


class Band(Struct):
    _fields_ = (_fields(c.c_float, "low_hz high_hz") + _fields(c.c_int, "count")
                + _fields(c.c_float * MAX_SOURCES, "azimuth_deg elevation_deg directness")
                + _fields(c.c_int, "padding"))


class OutputSettings(Struct):
    _fields_ = [*_fields(c.c_char_p, "target sofa head"), ("head_bytes", c.c_size_t),
                ("layout", c.c_char_p), ("layout_bytes", c.c_size_t)]


class Pose(Struct):
    _fields_ = [("orientation", c.c_float * 4), ("position_m", c.c_float * 3), ("padding", c.c_int)]


class Mix(Struct):
    _fields_ = [*_fields(c.c_float, "gain_db balance source_distance_m"), ("padding", c.c_int),
                *_fields(c.POINTER(c.c_float), "band_balance cones"), ("cone_count", c.c_size_t)]


class Fault(Struct):
    """bearing_warning."""

    _fields_ = [("kind", c.c_int), *_fields(c.c_int64, "position frames"), ("message", c.c_char_p)]


class StreamInfo(Struct):
    _fields_ = (_fields(c.c_int, "channels input_rate link links")
                + _fields(c.c_int64, "duration_frames position block_position"))


class Chunk(Struct):
    _fields_ = [("bytes", c.c_void_p), ("count", c.c_size_t), ("end_position", c.c_int64),
                *_fields(c.c_int, "key last")]


Read = c.CFUNCTYPE(c.c_int64, c.c_void_p, c.c_void_p, c.c_size_t)
Seek = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_int64)
Warn = c.CFUNCTYPE(None, c.c_void_p, c.POINTER(Fault))
Write = c.CFUNCTYPE(c.c_int, c.c_void_p, c.POINTER(Chunk))


class StreamSettings(Struct):
    _fields_ = [("user", c.c_void_p), ("read", Read), ("seek", Seek), ("length_bytes", c.c_int64),
                ("push_capacity_bytes", c.c_size_t), ("warn", Warn)]


class EncoderSettings(Struct):
    _fields_ = [("write", Write), ("user", c.c_void_p), ("channels", c.c_int),
                ("array", c.c_char_p),
                *_fields(c.c_int, "bitrate slots low_delay cbr all_key container"),
                ("tags", c.POINTER(c.c_char_p)),
                *_fields(c.c_int, "rate_hz convention analysis threads"),
                *_fields(c.c_int, "format_version stereo constant_quality"), ("quality", c.c_float),
                *_fields(c.c_int, "mix mix_bitrate"), ("layout", c.c_char_p)]


class Recording(Struct):
    _fields_ = [("samples", c.c_void_p), *_fields(c.c_int, "frames channels rate_hz convention")]


class CompareSettings(Struct):
    _fields_ = [*_fields(c.c_char_p, "sofa head"), ("head_bytes", c.c_size_t)]


class Score(Struct):
    _fields_ = [*_fields(c.c_float, "rating cues blur narrowing tonality attack "
                                    "error level_db ild_db coherence gain_db"),
                ("delay_frames", c.c_int)]


_POINTER = c.c_void_p
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, then the arguments
    "version": (c.c_char_p,),
    "last_error": (c.c_char_p,),
    "last_warnings": (c.c_char_p,),
    "output_create": (c.c_int, _POINTER, _POINTER),
    "output_destroy": (None, _POINTER),
    "pose_turn": (c.c_int, _POINTER, c.c_float, c.c_float, c.c_float),
    "set_pose": (c.c_int, _POINTER, _POINTER),
    "set_mix": (c.c_int, _POINTER, _POINTER),
    "stream_open": (c.c_int, _POINTER, _POINTER, _POINTER),
    "stream_close": (None, _POINTER),
    "stream_next_link": (c.c_int, _POINTER),
    "stream_read": (c.c_int64, _POINTER, _POINTER, c.c_size_t),
    "stream_seek": (c.c_int, _POINTER, c.c_int64),
    "stream_get_info": (c.c_int, _POINTER, _POINTER),
    "stream_get_format": (c.c_int, _POINTER, _POINTER),
    "stream_get_band": (c.c_int, _POINTER, c.c_int, _POINTER),
    "stream_get_tag": (c.c_int, _POINTER, c.c_size_t, _POINTER, _POINTER),
    "stream_controls": (_POINTER, _POINTER),
    "compare": (c.c_int, _POINTER, _POINTER, _POINTER, _POINTER),
    "encoder_create": (c.c_int, _POINTER, _POINTER),
    "encoder_destroy": (None, _POINTER),
    "encoder_write": (c.c_int, _POINTER, _POINTER, c.c_size_t),
    "encoder_finish": (c.c_int, _POINTER),
}


def _load() -> c.CDLL:
    """$BEARING_LIBRARY, or the library that was installed with the module, or the system's."""
    name = "libbearing.so.1"
    lib = Path(__file__).parent / "../../.."  # above python3/dist-packages/bearing
    beside = [str(path) for path in (*lib.glob(name), *lib.glob(f"*-linux-*/{name}"))]
    loaded = c.CDLL(os.environ.get("BEARING_LIBRARY") or (beside[0] if beside else name))
    for call, (result, *arguments) in _SIGNATURES.items():
        function = getattr(loaded, f"bearing_{call}")
        function.restype, function.argtypes = result, arguments
    return loaded


library = _load()


def text(value: bytes | None) -> str:
    return (value or b"").decode(errors="replace")


def check(result: int) -> int:
    if result < 0:
        raise Error(text(library.bearing_last_error()))
    return result


def pass_on_warnings() -> None:
    """After a call that reads a head, a layout or an array."""
    for line in text(library.bearing_last_warnings()).splitlines():
        warnings.warn(line, SettingsWarning, stacklevel=3)


def version() -> str:
    return text(library.bearing_version())
