"""Runs the decoder: python3 conformance/second_decoder INPUT OUTPUT [--stage STAGE]."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # Python puts a folder that it runs on the path, but imports need the folder above.
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
    from second_decoder.command import main

    sys.exit(main())
