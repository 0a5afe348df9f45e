"""The command line."""

import argparse
import sys
from pathlib import Path

from . import stages
from .conventions import Invalid
from .links import read_links


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="second_decoder", description="Decodes a bearing stream, holding it all in memory.")
    parser.add_argument("input", type=Path, help="a .brg file")
    parser.add_argument("output", type=Path, help="a float WAV file, or the metadata dump")
    parser.add_argument("--stage", choices=["metadata", "transport", "ambix"], default="ambix",
                        help="what to write (default: ambix)")
    parser.add_argument("--order", type=int, choices=range(8), default=3,
                        help="of the AmbiX output (default: 3)")
    options = parser.parse_args(arguments)
    try:
        links = read_links(options.input.read_bytes())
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
