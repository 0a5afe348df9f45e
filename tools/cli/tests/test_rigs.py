"""Each channel of `play` reaches its loudspeaker, on cards and servers that the tests set up."""

import ctypes
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import PROGRAM, RATE, bearing, decode, encode, noise, plane_wave, refusal
from test_play import TO_FILE, heard

# A card is ALSA's null device with a fixed number of outputs, recorded to a file.
CARD = """
pcm.%s {{
  type file
  file "card.raw"
  format raw
  slave.pcm {{
    type multi
    slaves.a {{ pcm {{ type null {chmap} }} channels {outputs} }}
    bindings [ {bindings} ]
  }}
}}
"""


def alsa(outputs, chmap="", name="default"):
    bindings = " ".join(f"{{ slave a channel {i} }}" for i in range(outputs))
    text = CARD.format(outputs=outputs, bindings=bindings, chmap=chmap and f'chmap [ "{chmap}" ]')
    Path("asound.conf").write_text(
        text % name + "pcm.plug { @args [ SLAVE ] @args.SLAVE.type string type plug "
        "slave.pcm $SLAVE }")
    return os.environ | {"ALSA_CONFIG_PATH": os.path.abspath("asound.conf"),
                         "SDL_AUDIODRIVER": "alsa"}


@pytest.fixture(autouse=True)
def scene(in_empty_folder):
    encode(noise(RATE // 8, 4))
    for count in (6, 64):
        rows = [f"{137.5 * i % 360},{70 * i // count}\n" for i in range(count)]
        Path(f"{count}.csv").write_text("".join(rows))


def assert_patched(card, to, outputs):
    """`outputs` counts from 1, and has the card's output for each channel that `decode` writes."""
    wanted = decode(to=to)
    expected = np.zeros((len(wanted), card))
    expected[:, np.array(outputs) - 1] = wanted
    assert np.array_equal(heard(card), expected)


@pytest.mark.parametrize("to, card, outputs", [
    ("5.0", 6, [1, 2, 3, 5, 6]),
    ("7.0", 8, [1, 2, 3, 5, 6, 7, 8]),
    ("6.csv", 6, range(1, 7)),
])
def test_through_sdl(to, card, outputs):
    bearing("play", "in.brg", "--to", to, env=TO_FILE)
    assert_patched(card, to, outputs)


@pytest.mark.parametrize("to, card, chmap, flags, outputs", [
    ("5.0", 6, "", [], [1, 2, 5, 3, 4]),
    ("7.0", 8, "", [], [1, 2, 5, 3, 4, 7, 8]),
    ("5.1", 6, "FL,FR,LFE,FC,SL,SR", [], [1, 2, 4, 3, 5, 6]),
    ("7.1", 8, "FL,FR,LFE,FC,RL,RR,RLC,RRC", [], [1, 2, 4, 3, 7, 8, 5, 6]),
    ("quad", 4, "FL,FR,FC,LFE", [], range(1, 5)),  # as Linux names the outputs of a USB card
    ("7.1", 8, "FL,FR,FC,LFE,RL,RR,FLC,FRC", [], range(1, 9)),
    ("7.1.4", 12, "FL,FR,FC,LFE,RL,RR,FLC,FRC,RC,SL,SR,TC", [], range(1, 13)),
    ("7.1.4", 18, "", [], range(1, 13)),
    ("6.csv", 6, "", [], range(1, 7)),
    ("64.csv", 64, "", [], range(1, 65)),
    ("stereo", 18, "", ["--outputs", "10-9"], [10, 9]),
])
def test_through_alsa(to, card, chmap, flags, outputs):
    bearing("play", "in.brg", "--to", to, *flags, env=alsa(card, chmap))
    assert_patched(card, to, outputs)


def test_a_card_that_is_too_small_is_refused():
    env = alsa(2, name="small")
    said = refusal("play", "in.brg", "--to", "5.1", "--device", "small", env=env)
    assert "small: it has fewer than 6 outputs" in said


def test_no_audio_library_is_loaded_at_the_start():
    linked = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True, check=True).stdout
    assert "libopus" in linked
    assert not [name for name in ("libSDL", "libasound", "libjack") if name in linked]


@pytest.fixture
def jack_server(monkeypatch):
    """At 44.1 kHz. It waits for its clients, so that a busy machine drops nothing."""
    name = f"bearing-test-{os.getpid()}"
    monkeypatch.setenv("JACK_DEFAULT_SERVER", name)
    command = f"jackd -n {name} --no-realtime --sync -t 20000 -d dummy -r 44100 -C 0 -P 24"
    with subprocess.Popen(command.split(), stdout=subprocess.DEVNULL) as server:
        try:
            subprocess.run(["jack_wait", "-w", "-t", "60"], capture_output=True, check=True)
            yield
        finally:
            server.terminate()


def record_from_jack(ports, action):
    """What reaches the ports of a client named "rig" during the action."""
    jack = ctypes.CDLL("libjack.so.0")
    jack.jack_client_open.restype = jack.jack_port_register.restype = ctypes.c_void_p
    jack.jack_port_get_buffer.restype = ctypes.POINTER(ctypes.c_float)
    no_start, is_input = 1, ctypes.c_ulong(1)
    client = ctypes.c_void_p(jack.jack_client_open(b"rig", no_start, None))
    assert client
    inputs = [ctypes.c_void_p(jack.jack_port_register(client, f"in_{port}".encode(),
                                                      b"32 bit float mono audio", is_input, None))
              for port in ports]
    periods = []

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint32, ctypes.c_void_p)
    def process(frames, _):
        buffers = [jack.jack_port_get_buffer(port, frames) for port in inputs]
        periods.append(np.transpose([np.ctypeslib.as_array(b, (frames,)) for b in buffers]))
        return 0

    jack.jack_set_process_callback(client, process, None)
    jack.jack_activate(client)
    try:
        action()
    finally:
        jack.jack_client_close(client)
    samples = np.concatenate(periods)
    return samples[np.any(samples != 0, axis=1)]


def test_through_jack(jack_server):
    encode(plane_wave(noise(RATE // 8), 135, 30) + noise(RATE // 8, 4, seed=2) / 10)
    play = ["play", "in.brg", "--driver", "jack", "--latency", 1000, "--to"]
    assert "JACK system: outputs 1-24" in bearing(*play, "22.2").messages[0]
    assert "it has 24 outputs, not 64" in refusal(*play, "64.csv")

    in_wav_order = "FL FR FC LFE RL RR SL SR TFL TFR TRL TRR".split()
    ports = sorted(in_wav_order)
    samples = record_from_jack(ports, lambda: bearing(*play, "7.1.4", "--device", "rig"))
    expected = decode("--rate", 44100, to="7.1.4")[:, [in_wav_order.index(port) for port in ports]]
    assert len(samples) == pytest.approx(len(expected), abs=1)
    assert np.allclose(samples[200:5000], expected[200:5000], atol=1e-4)
