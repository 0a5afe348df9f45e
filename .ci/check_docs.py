#!/usr/bin/python3
"""Runs the commands that the documentation shows, and checks its links.

The blocks marked `sh` of one page run in order, in a folder of their own that holds the files of
make_inputs() and links to the project's folders. Blocks marked `bash` are those that cannot run
here: they need a sound card, root or minutes.

usage: check_docs.py [PAGE.md...]
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = {**os.environ, "PATH": f"{ROOT / 'build'}{os.pathsep}{os.environ['PATH']}"}
FOLDERS = ("bench", "build", "conformance", "docs", "tools")
RECEIVERS = {"scene": "ambix:3", "foa": "ambix:1", "tetra": "array:tetra", "em32": "array:em32"}
SCENE = """{"duration_s": 3, "sources": [
    {"sound": "speech", "azimuth_deg": 60, "level_db": -30},
    {"sound": "piano", "azimuth_deg": -45, "level_db": -30}]}"""


def make_inputs(folder: Path) -> None:
    def bearing(*words: str) -> None:
        subprocess.run(["bearing", *words, "--quiet"], input=SCENE, text=True, cwd=folder,
                       env=ENVIRONMENT, check=True)

    folder.mkdir()
    for name, receiver in RECEIVERS.items():
        bearing("simulate", "-", f"{name}.wav", "--to", receiver)
    bearing("encode", "scene.wav", "scene.brg")
    (folder / "head.sofa").symlink_to("/usr/share/libmysofa/default.sofa")
    for name in FOLDERS:
        (folder / name).symlink_to(ROOT / name)


def failed_commands(text: str, inputs: Path) -> list[str]:
    blocks = re.findall(r"^ *```sh\n(.*?)^ *```", text, re.MULTILINE | re.DOTALL)
    if not blocks:
        return []
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(inputs, folder, symlinks=True, dirs_exist_ok=True)
        result = subprocess.run(["bash", "-eux", "-o", "pipefail", "-c", "".join(blocks)],
                                cwd=folder, env=ENVIRONMENT, stdin=subprocess.DEVNULL,
                                stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, timeout=300)
    last_lines = result.stderr.decode(errors="replace").splitlines()[-5:]
    return ["\n  ".join(["a command failed:", *last_lines])] if result.returncode else []


def broken_links(text: str, folder: Path) -> list[str]:
    prose = re.sub(r"```.*?```", "", text, flags=re.DOTALL)
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", prose)
    return [f"no such file: {target}" for target in targets if not (folder / target).exists()]


def main() -> int:
    pages = [Path(name) for name in sys.argv[1:]] or [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        inputs = Path(folder, "inputs")
        make_inputs(inputs)
        for page in sorted(pages):
            text = page.read_text(encoding="utf-8")
            for fault in broken_links(text, page.parent) + failed_commands(text, inputs):
                print(f"{page.name}: {fault}", file=sys.stderr)
                failures += 1
    print(f"{len(pages)} pages, {failures} faults")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
