"""Many files in one run, and on several machines."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import PROGRAM, bearing, ffmpeg, info, noise, plane_wave, refusal, save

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


def test_whatever_encodes_by_itself_also_encodes_in_a_folder():
    save("takes/a.wav", plane_wave(noise(4800)))
    for name, form in {"a.mov": "mov", "b.360": "mov", "c.au": "au", "d": "wav"}.items():
        ffmpeg("-i", "takes/a.wav", "-c:a", "pcm_s16be" if form != "wav" else "pcm_s16le",
               "-f", form, "takes/" + name)
    shutil.copy("takes/c.au", "takes/c.wav")
    ffmpeg("-i", "takes/a.wav", "-ac", 2, "takes/stereo.mp3")
    done = bearing("encode", "takes", "coded")
    assert done.messages[0] == "takes: passed over 1 .mp3"
    names = ["a.mov", "a.wav", "b", "c.au", "c", "d"]
    assert sorted(outputs()) == [f"coded/{name}.brg" for name in names]


def test_an_extension_picks_the_format_and_outputs_are_not_taken_for_inputs():
    record()
    for summary in "3 encoded", "0 encoded, 3 already finished (see --force)":
        assert bearing("encode", "takes", "takes", "--extension", ".opus").messages[-1] == summary
    assert info("takes/day 2/b.1.opus")["stereo"]
    for _ in range(2):
        done = bearing("render", "takes", "takes/ears", "--method", "linear", "--force")
        assert done.messages[-1] == "3 rendered"
    assert "a folder" in refusal("encode", "takes/a.wav", "a", "--extension", "opus", status=2)
    assert "opus" in refusal("encode", "takes", "coded", "--extension", "mp3", status=2)


@pytest.mark.parametrize("command, folder, end", [
    ("decode", "coded", ".brg"), ("render", "takes", None)])
def test_a_folder_is_rendered_as_its_files_are_one_by_one(command, folder, end):
    record()
    bearing("encode", "takes", "coded")
    bearing(command, folder, "out", "--to", "ortf", "--extension", "flac", "--jobs", 3)
    for name in NAMES:
        source = Path(folder, name)
        bearing(command, source.with_suffix(end) if end else source, "alone.flac", "--to", "ortf")
        made = Path("out", name).with_suffix(".flac")
        assert made.read_bytes() == Path("alone.flac").read_bytes()
    assert "3 already" in bearing(command, folder, "out", "--extension", "flac").messages[-1]


def test_info_and_validate_report_on_each_file():
    record()
    bearing("encode", "takes", "coded")
    names = sorted(outputs())
    listed = json.loads(bearing("info", "coded", "--json").stdout)
    assert listed == [{"file": name} | info(name) for name in names]
    text = bearing("info", *names[:2]).stdout.decode()
    assert text == "\n".join(f"{n}:\n" + bearing("info", n).stdout.decode() for n in names[:2])
    assert bearing("validate", "coded").messages == ["3 valid"]

    Path(names[0]).write_bytes(Path(names[0]).read_bytes()[:-100])
    done = bearing("validate", "coded", status=1)
    assert names[0] in done.messages[0] and done.messages[-1] == "bearing: 2 valid, 1 failed"
    assert done.stdout.count(b"The stream is valid.") == 2


def test_compare_pairs_the_files_of_two_folders():
    record()
    bearing("render", "takes", "out", "--to", "ambix:1", "--extension", "caf")
    Path("out/day 2/a.caf").unlink()
    done = bearing("compare", "takes", "out", "--json", "--jobs", 2, status=1)
    assert done.messages[0] == "bearing: takes/day 2/a.WAV: out has no audio file of that name"
    pair = "takes/day 2/b.1.wav", "out/day 2/b.1.caf"
    alone = json.loads(bearing("compare", *pair, "--json").stdout)
    assert json.loads(done.stdout)[1:] == [{"file": pair[0]} | alone]


def test_gnu_parallel_resumes_from_its_job_log():
    """The recipe of docs/folders.md, with this machine as the only one."""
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
