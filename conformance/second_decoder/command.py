"""The command line."""

import argparse
import sys
from pathlib import Path

from . import stages
from .conventions import SAMPLE_RATE_HZ, Invalid
from .links import read_links, seek


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="second_decoder", description="Decodes a bearing stream, holding it all in memory.")
    parser.add_argument("input", type=Path, help="a .brg or .opus file")
    parser.add_argument("output", type=Path, help="a float WAV file, or the metadata dump")
    parser.add_argument("--stage", choices=["metadata", "transport", "ambix"], default="ambix",
                        help="what to write (default: ambix)")
    parser.add_argument("--order", type=int, choices=range(8), default=3,
                        help="of the AmbiX output (default: 3)")
    parser.add_argument("--start", type=float, default=0, metavar="SECONDS",
                        help="seek, and write the audio from there on")
    options = parser.parse_args(arguments)
    if not 0 <= options.start < 1e9 or (options.start and options.stage == "metadata"):
        parser.error("--start takes a time from 0 up, at an audio stage")
    try:
        links = read_links(options.input.read_bytes())
        if options.start:
            links = seek(links, round(options.start * SAMPLE_RATE_HZ))
        if options.stage == "metadata":
            result = stages.metadata_stage(links)
        elif options.stage == "transport":
            result = stages.transport_stage(links)
        else:
            result = stages.ambisonic_stage(links, options.order)
        options.output.write_bytes(result)
    except Invalid as error:
        print(f"{options.input}: {error}", file=sys.stderr)
        return 1
    except OSError as error:
        print(error, file=sys.stderr)
        return 1
    return 0
