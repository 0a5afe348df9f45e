"""Many files in one run, and on several machines."""

import os
import subprocess
from pathlib import Path

from support import PROGRAM, bearing, noise, plane_wave, refusal, save

NAMES = ["a.wav", "day 2/a.WAV", "day 2/b.1.wav"]


def record():
    for seed, name in enumerate(NAMES):
        save("takes/" + name, plane_wave(noise(9600, seed=seed)))


def outputs():
    return {str(p): p.stat().st_ino for p in Path("coded").rglob("*") if p.is_file()}


def test_a_folder_is_encoded_as_its_files_are_one_by_one():
    record()
    Path("takes/notes.txt").write_text("windy")
    Path("takes/._a.wav").write_text("resource fork")
    done = bearing("encode", "takes", "coded", "--jobs", 3, "--bitrate", 48)
    assert done.messages[-1] == "3 encoded" and len(outputs()) == 3
    for name in NAMES:
        alone = bearing("encode", "takes/" + name, "-", "--bitrate", 48).stdout
        assert Path("coded", name).with_suffix(".brg").read_bytes() == alone


def test_a_bad_file_stops_nothing_and_a_rerun_does_only_what_is_left():
    record()
    Path("takes/0.wav").write_text("not a sound")
    bad, summary = bearing("encode", "takes", "coded", "--quiet", "--jobs", 1, status=1).messages
    assert "takes/0.wav" in bad and "3 encoded, 1 failed" in summary
    first = outputs()

    save("takes/0.wav", plane_wave(noise(100)))
    os.utime("coded/a.brg", (0, 0))
    assert "2 encoded, 2 already" in bearing("encode", "takes", "coded").messages[-1]
    assert {path for path, _ in outputs().items() - first.items()} == {"coded/0.brg", "coded/a.brg"}
    assert bearing("encode", "takes", "coded", "--force").messages[-1] == "4 encoded"


def test_two_inputs_never_share_an_output():
    record()
    assert "both" in refusal("encode", "takes/a.wav", "takes/day 2/a.WAV", "coded/")


def test_gnu_parallel_resumes_from_its_job_log():
    """The recipe of docs/recording.md, with this machine as the only one."""
    def run():
        recipe = (
            "find takes -iname '*.wav' | sort | "
            'parallel --sshloginfile machines --workdir "$PWD" --joblog jobs.log --resume-failed '
            "bearing encode {} coded/{//}/ --quiet"
        )
        path = os.path.dirname(PROGRAM) + os.pathsep + os.environ["PATH"]
        environment = {"PATH": path, "HOME": os.getcwd()}
        return subprocess.run(recipe, shell=True, env=environment, capture_output=True).returncode

    record()
    Path("machines").write_text(":\n")
    Path("takes/0.wav").write_text("not a sound")
    assert run() == 1 and len(outputs()) == 3
    save("takes/0.wav", plane_wave(noise(100)))
    assert run() == 0 and len(outputs()) == 4
    assert len(Path("jobs.log").read_text().splitlines()) == 1 + 4 + 1
