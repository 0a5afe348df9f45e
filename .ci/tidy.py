#!/usr/bin/python3
"""Runs clang-tidy on many files at a time, since most of its work is on the headers they share.

Files that cannot be compiled as one, because their private names clash, are tried with others. A
fault is only ever reported from a file on its own.

usage: tidy.py BUILD FILE...
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from pathlib import Path

BATCH = 24
# Clang cannot read the headers that GCC has precompiled.
COMMANDS = json.loads(re.sub(r" -include \S+cmake_pch.hxx| -fpch-preprocess", "",
                             Path(sys.argv[1], "compile_commands.json").read_text()))
FLAGS = {os.path.relpath(entry["file"]):
         re.findall(r" (-[DI]\S+|-isystem \S+|-std=\S+|-W(?!error)\S+)", entry["command"])
         for entry in COMMANDS}


def run(command: str) -> tuple[bool, str]:
    done = subprocess.run(command, shell=True, text=True, errors="replace", stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    return done.returncode == 0, done.stdout


def suspects(command: str, files: list[str]) -> list[str]:
    """Runs a command on the files as one, and gives those that it finds fault with."""
    flags = " ".join(dict.fromkeys(flag for file in files for flag in FLAGS[file]))
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=".") as whole:
        whole.writelines(f'#include "{file}"  // NOLINT\n' for file in files)
        whole.flush()
        passed, said = run(command.format(whole.name, flags))
    blamed = set(re.findall(r"^(\S+\.cpp):\d+:\d+: (?:fatal )?error", said, re.MULTILINE))
    named = [file for file in files if any(name.endswith("/" + file) for name in blamed)]
    return [] if passed else named or files


def check_together(files: list[str]) -> list[str]:
    """Gives the files that did not pass."""
    rest = files
    while len(rest) > 1 and (clashing := suspects(
            "clang++ -fsyntax-only -ferror-limit=0 -Werror {} {}", rest)):
        rest = [file for file in rest if file not in clashing]
    if len(rest) < 2 or suspects("clang-tidy --quiet {} -- {}", rest):
        return files
    return [file for file in files if file not in rest]


def check_alone(build: str, file: str) -> bool:
    passed, said = run(f"clang-tidy -p {build} --quiet {file}")
    print("" if passed else said, end="")
    return passed


def main() -> int:
    files = sys.argv[2:]
    # A file for Highway includes itself.
    alone = [file for file in files
             if file not in FLAGS or "HWY_TARGET_INCLUDE" in Path(file).read_text("utf-8")]
    rest = sorted(set(files) - set(alone), key=lambda file: ("/tests/" in file, file))
    with (ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool,
          tempfile.TemporaryDirectory() as build):
        Path(build, "compile_commands.json").write_text(json.dumps(COMMANDS))
        for _ in range(2):
            batches = [rest[first:first + BATCH] for first in range(0, len(rest), BATCH)]
            rest = sum(pool.map(check_together, batches), [])
        print(f"{len(files)} files, {len(alone + rest)} of them on their own")
        return 0 if all(list(pool.map(check_alone, repeat(build), alone + rest))) else 1


if __name__ == "__main__":
    sys.exit(main())
