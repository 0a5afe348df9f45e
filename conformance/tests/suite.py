"""The specification and the vectors, as the tests see them."""

import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SPEC = ROOT / "format-spec"
FOLDER = ROOT / "conformance/vectors"
VECTORS = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}


def stream(name):
    return FOLDER / f"{name}.brg"
