"""The specification and the vectors, as the tests see them."""

import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SPEC = ROOT / "format-spec"
FOLDER = ROOT / "conformance/vectors"
SETS = [FOLDER, FOLDER / "set-2", FOLDER / "set-3"]
PATHS = {path.stem: path for folder in SETS for path in sorted(folder.glob("*.json"))}
VECTORS = {name: {"version": 1} | json.loads(path.read_text()) for name, path in PATHS.items()}


def stream(name):
    return PATHS[name].with_suffix(".brg")
