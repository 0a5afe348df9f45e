from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from . import _native as native
from ._stream import Samples, Source, Stream


@dataclass(frozen=True)
class Directions:
    """The sources of a stream, as (blocks, bands, sources). NaN stands where a band has fewer."""

    time_s: npt.NDArray[np.float64]  # where each block's audio begins
    band_edges_hz: Samples  # (bands + 1,)
    azimuth_deg: Samples  # positive to the left
    elevation_deg: Samples
    directness: Samples  # from 0, ambience, to 1, a plane wave


def directions(source: Source) -> Directions:
    """Reads the directions that the encoder sent, for each block and band."""
    times: list[float] = []
    blocks: list[Samples] = []
    most = 0
    with Stream(source, to="transport") as stream:
        edges = [0, *(band.high_hz for band in stream._bands())]
        for position, bands in stream._blocks():
            block = np.full((3, native.BANDS, native.MAX_SOURCES), np.nan, np.float32)
            for index, band in enumerate(bands):
                values = np.array([band.azimuth_deg, band.elevation_deg, band.directness])
                block[:, index, :band.count] = values[:, :band.count]
                most = max(most, band.count)
            times.append(position / native.SAMPLE_RATE)
            blocks.append(block)
    table = np.array(blocks, np.float32).reshape(-1, 3, native.BANDS, native.MAX_SOURCES)
    return Directions(np.array(times), np.array(edges, np.float32),
                      *np.moveaxis(table[..., :most], 1, 0))
