import ctypes as c
import io
import os
import warnings
import weakref
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO, Union

import numpy as np
import numpy.typing as npt

from . import _native as native
from ._native import check, library

Samples = npt.NDArray[np.float32]
FilePath = Union[str, os.PathLike[str]]
Source = Union[FilePath, bytes, BinaryIO]
Position = tuple[float, float, float]
Cone = tuple[float, float, float, float]  # azimuth, elevation and radius in degrees, and dB


class StreamWarning(UserWarning):
    """A fault that does not stop decoding, such as a lost page."""


class _Callbacks:
    """Serves a file to the library. Exceptions and warnings wait here until its call returns."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._failure: BaseException | None = None
        self._faults: list[str] = []
        self.settings = native.StreamSettings(read=native.Read(self._read),
                                              warn=native.Warn(self._warn))
        if file.seekable():
            self.settings.seek = native.Seek(self._seek)
            self.settings.length_bytes = file.seek(0, os.SEEK_END)

    def check(self, result: int) -> int:
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure
        while self._faults:
            warnings.warn(self._faults.pop(0), StreamWarning, stacklevel=3)
        return check(result)

    def _read(self, _: int, buffer: int, count: int) -> int:
        try:
            data = self._file.read(count)[:count]
            c.memmove(buffer, bytes(data), len(data))
        except BaseException as failure:
            self._failure = failure
            return native.ERROR_IO
        return len(data)

    def _seek(self, _: int, offset: int) -> int:
        try:
            self._file.seek(offset)
        except BaseException as failure:
            self._failure = failure
            return native.ERROR_IO
        return native.OK

    def _warn(self, _: int, fault: Any) -> None:
        self._faults.append(native.text(fault.contents.message))


def _close(handle: c.c_void_p, own_file: BinaryIO | None) -> None:
    library.bearing_stream_close(handle)
    handle.value = None
    if own_file is not None:
        own_file.close()


class Stream:
    """Decodes a path, the bytes of a file, or a binary file object, piece by piece.

    `to` and `sofa` are as for `bearing decode`. In their place, `layout` and `head` take the bytes
    of a file. Positions and lengths are frames at 48 kHz.
    """

    def __init__(self, source: Source, *, to: FilePath = "binaural",
                 sofa: FilePath | None = None, head: bytes | None = None,
                 layout: bytes | None = None) -> None:
        file: BinaryIO
        if isinstance(source, bytes):
            file = io.BytesIO(source)
        elif isinstance(source, (str, os.PathLike)):
            file = open(source, "rb")
        else:
            file = source
        self._handle = c.c_void_p()
        self._finalizer = weakref.finalize(self, _close, self._handle,
                                           None if file is source else file)
        self._callbacks = _Callbacks(file)

        output = c.c_void_p()
        settings = native.OutputSettings(
            target=None if to == "binaural" else os.fsencode(to),
            sofa=None if sofa is None else os.fsencode(sofa),
            head=head, head_bytes=len(head or b""), layout=layout, layout_bytes=len(layout or b""))
        check(library.bearing_output_create(c.byref(settings), c.byref(output)))
        result = library.bearing_stream_open(c.byref(self._callbacks.settings), output,
                                             c.byref(self._handle))
        library.bearing_output_destroy(output)
        self._callbacks.check(result)
        native.pass_on_warnings()
        self._next_link()

    def __enter__(self) -> "Stream":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._finalizer()

    @property
    def channels(self) -> int:
        return int(self._info().channels)

    @property
    def position(self) -> int:
        return int(self._info().position)

    @property
    def frames(self) -> int | None:
        """The length, or None for a pipe."""
        frames = int(self._info().duration_frames)
        return frames if frames >= 0 else None

    @property
    def input_rate(self) -> int:
        """The rate that the recording had before it was encoded."""
        return int(self._info().input_rate)

    @property
    def order(self) -> int:
        return int(self._format().order)

    @property
    def tags(self) -> list[tuple[str, str]]:
        """Names, which may repeat, and values."""
        tags: list[tuple[str, str]] = []
        name, value = c.c_char_p(), c.c_char_p()
        while check(library.bearing_stream_get_tag(self._open(), len(tags), c.byref(name),
                                                   c.byref(value))) == native.OK:
            tags.append((native.text(name.value), native.text(value.value)))
        return tags

    def set_pose(self, yaw: float = 0, pitch: float = 0, roll: float = 0,
                 position: Position = (0, 0, 0)) -> None:
        """The head turns left, lifts its nose and lowers its right ear, in degrees."""
        pose = native.Pose(position_m=tuple(position))
        check(library.bearing_pose_turn(c.byref(pose), yaw, pitch, roll))
        check(library.bearing_set_pose(library.bearing_stream_controls(self._open()),
                                       c.byref(pose)))

    def set_mix(self, gain_db: float = 0, balance: float | Sequence[float] = 0,
                cones: Sequence[Cone] = (), distance_m: float = 2) -> None:
        """The balance, for all bands or each, runs from -1, only ambience, to 1, only sources.

        A cone lifts or lowers the sound from around a direction; -math.inf dB mutes it.
        `distance_m` is where a listener who moves finds the sound.
        """
        if np.shape(balance) not in ((), (native.BANDS,)) or any(len(one) != 4 for one in cones):
            raise native.Error(f"a balance is 1 or {native.BANDS} numbers, and a cone is 4")
        mix = native.Mix(
            gain_db=gain_db, source_distance_m=distance_m, cone_count=len(cones),
            band_balance=(c.c_float * native.BANDS)(*np.broadcast_to(balance, native.BANDS)),
            cones=(c.c_float * (4 * len(cones)))(*(value for one in cones for value in one)))
        check(library.bearing_set_mix(library.bearing_stream_controls(self._open()), c.byref(mix)))

    def seek(self, position: int) -> None:
        self._callbacks.check(library.bearing_stream_seek(self._open(), position))

    def read(self, frames: int | None = None) -> Samples:
        """Returns that many frames, or all that are left.

        It falls short at the end, and before a link of a chain that has other channels.
        """
        pieces: list[Samples] = []
        while frames is None or frames > 0:
            if pieces and self.channels != pieces[0].shape[1]:
                break
            piece = self._read_in_link(min(frames or native.SAMPLE_RATE, native.SAMPLE_RATE))
            if len(piece) > 0:
                pieces.append(piece)
                frames = None if frames is None else frames - len(piece)
            elif not self._next_link():
                break
        return np.concatenate(pieces or [np.empty((0, self.channels), np.float32)])

    def _blocks(self) -> Iterator[tuple[int, list[native.Band]]]:
        """Reads on to the end, and yields the first frame and the bands of each block."""
        while len(self.read(1)) > 0:
            info = self._info()
            yield info.position - 1, self._bands()
            self._read_in_link(info.block_position + self._format().block_frames - info.position)

    def _read_in_link(self, frames: int) -> Samples:
        piece = np.empty((frames, self.channels), np.float32)
        count = library.bearing_stream_read(self._open(), piece.ctypes.data, piece.size)
        return piece[:self._callbacks.check(count)]

    def _open(self) -> c.c_void_p:
        if not self._handle:
            raise native.Error("the stream is closed")
        return self._handle

    def _next_link(self) -> bool:
        return self._callbacks.check(library.bearing_stream_next_link(self._open())) == native.OK

    def _info(self) -> native.StreamInfo:
        info = native.StreamInfo()
        check(library.bearing_stream_get_info(self._open(), c.byref(info)))
        return info

    def _format(self) -> native.Format:
        result = native.Format()
        check(library.bearing_stream_get_format(self._open(), c.byref(result)))
        return result

    def _bands(self) -> list[native.Band]:
        bands = [native.Band() for _ in range(native.BANDS)]
        for index, band in enumerate(bands):
            check(library.bearing_stream_get_band(self._open(), index, c.byref(band)))
        return bands


def decode(source: Source, *, to: FilePath = "binaural", sofa: FilePath | None = None,
           yaw: float = 0, pitch: float = 0, roll: float = 0,
           position: Position = (0, 0, 0), head: bytes | None = None, layout: bytes | None = None,
           gain_db: float = 0, balance: float | Sequence[float] = 0, cones: Sequence[Cone] = (),
           distance_m: float = 2) -> Samples:
    """Returns a whole stream as (frames, channels) at 48 kHz. See Stream."""
    with Stream(source, to=to, sofa=sofa, head=head, layout=layout) as stream:
        stream.set_mix(gain_db, balance, cones, distance_m)
        stream.set_pose(yaw, pitch, roll, position)
        samples = stream.read()
        if len(stream.read(1)) > 0:
            raise native.Error("the links of the chain differ in their channels; use Stream")
        return samples
