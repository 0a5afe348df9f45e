"""The fixtures of every release. Its data lie in the folder of its tests."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

pytest.register_assert_rewrite("pins")
sys.path.insert(0, os.environ["BEARING_MODULE"])

RECORDING = "BEARING_RECORD" in os.environ
MEDIA = {".brg", ".opus", ".webm", ".mp4", ".rtp", ".head"}


@pytest.fixture(autouse=True)
def files(request, tmp_path, monkeypatch):
    """A test runs in a folder of its own, with copies of what its release wrote."""
    monkeypatch.chdir(tmp_path)
    for path in request.path.parent.iterdir():
        if path.suffix in MEDIA:
            shutil.copy(path, ".")
    Path("room.csv").write_text("azimuth,elevation,distance\n30,0,2.1\n-40,0,2\n170,30,1.5\n")
    Path("ring.csv").write_text("".join(f"{30 * i},0,2\n" for i in range(12)))
    Path("turn.csv").write_text("time,yaw,x\n0,0,0\n0.5,120,0.5\n")


@pytest.fixture(scope="module")
def recorded(request):
    path = request.path.with_name("expected.npz")
    values = {} if RECORDING else dict(np.load(path))
    yield values
    if RECORDING:
        np.savez_compressed(path, **values)


@pytest.fixture
def pin(request, recorded):
    """Compares the shape, each channel's level and 256 samples, within the rounding of floats.

    A test with several pins gives each further one the name of a `part`.
    """

    def check(samples, within=1e-4, part=""):
        samples = np.asarray(samples, float).reshape(len(samples), -1)
        some = samples.flat[np.arange(256) * 1_000_003 % samples.size]
        found = np.r_[samples.shape, np.sqrt(np.mean(samples**2, 0)), some].astype("f4")
        name = re.sub(r"[^\w.,-]+", "_", request.node.name + part)
        expected = recorded.setdefault(name, found) if RECORDING else recorded[name]
        assert tuple(expected[:2]) == samples.shape and np.any(expected[2:])
        assert np.max(np.abs(found - expected)) <= within * np.max(np.abs(expected[2:]))

    return check


def assert_holds(new, old, place):
    if isinstance(old, dict):
        for key in old:
            assert key in new, place
            assert_holds(new[key], old[key], f"{place}, {key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for index, pair in enumerate(zip(new, old)):
            assert_holds(*pair, f"{place}, {index}")
    else:
        assert new == old, place


@pytest.fixture
def pin_json(request):
    """Compares with a JSON file of the release. Any object may have gained keys."""

    def check(name, found):
        path = request.path.with_name(name)
        if RECORDING:
            path.write_text(json.dumps(found) + "\n")
        assert_holds(found, json.loads(path.read_text()), name)

    return check
