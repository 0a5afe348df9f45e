#!/usr/bin/python3
"""Refuses an include that the table of folders in docs/architecture.md does not allow, and a
system's own headers and paths outside tools/system.

usage: check_includes.py FILE...
"""

import re
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parent.parent / "docs/architecture.md"
SYSTEM = re.compile(
    r'<(?:(?:sys|linux|mach|mach-o|net|netinet|arpa|alsa|jack|emscripten)/\S+|csignal'
    r'|(?:unistd|fcntl|dlfcn|signal|poll|netdb|iconv|sched|pthread|spawn|termios|dirent|glob|pwd'
    r'|strings|langinfo|windows|winsock2|ws2tcpip|io|process|emscripten)\.h)>'
    r'|"/(?:proc|dev|tmp|bin)/')
MAY_USE_SYSTEM = ("tools/system/", "tools/dev/", "tools/cli/play/alsa_card.cpp",
                  "tools/cli/play/jack_card.cpp")


def read_table() -> dict[str, list[str]]:
    """What each folder may include. A name there stands for its subfolders too."""
    rows = re.findall(r"^\| (`\S+/`.*?) \|.*\|(.*)\|$", PAGE.read_text("utf-8"), re.MULTILINE)
    return {folder: re.findall(r"`(\S+/)`", allowed)
            for folders, allowed in rows for folder in re.findall(r"`(\S+/)`", folders)}


def main() -> int:
    table = read_table()

    def row_of(path: str) -> str:
        return max((folder for folder in table if path.startswith(folder)), key=len, default="")

    faults = []
    for path in sys.argv[1:]:
        row = row_of(path)
        if not row:
            faults.append(f"{path}: its folder is not in the table")
            continue
        text = Path(path).read_text("utf-8")
        if not path.startswith(MAY_USE_SYSTEM):
            faults += [f"{path}: {use} belongs in tools/system/" for use in SYSTEM.findall(text)]
        for header in re.findall(r'^\s*#\s*include ["<](\S+/\S+)[">]', text, re.MULTILINE):
            theirs = row_of(header)
            if ".." in header or theirs not in ("", row) and not theirs.startswith((*table[row],)):
                faults.append(f"{path}: {row} may not include {header}")
    for fault in faults:
        print(f"{fault}; see docs/architecture.md", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
