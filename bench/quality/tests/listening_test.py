"""Makes a small report, and takes its listening test in headless Chromium.

usage: listening_test.py BEARING_REPORT
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

PROGRAM = sys.argv.pop(1)
VERSIONS = {"reference", "anchor", "bearing at 48 kb/s", "Opus at 48 kb/s"}

# Plays a rising ramp and its double, and switches from one to the other at 0.2 s.
SWITCH = """
const context = new OfflineAudioContext(1, 19200, 48000);
const ramps = [1, 2].map((gain) => {
  const buffer = context.createBuffer(1, 48000, 48000);
  buffer.copyToChannel(Float32Array.from({length: 48000}, (_, i) => gain * i / 48000), 0);
  return buffer;
});
const player = new Player(context, ramps);
player.select(0, 0.1);
player.select(1, 0.2);
return context.startRendering().then((out) => [...out.getChannelData(0)]);
"""

PLAYING = """
return listeningTest.player.then(({gains, sources}) => {
  const loud = gains.flatMap((gain, i) => gain.value > 0 ? [i] : []);
  if (loud.length !== 1 || loud[0] !== arguments[0]) return null;
  const {numberOfChannels, length} = sources[loud[0]].buffer;
  return [numberOfChannels, length];
});
"""


def start_browser(folder):
    options = webdriver.ChromeOptions()
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                 "disable-background-networking", "disable-component-update", "mute-audio",
                 f"user-data-dir={folder / 'profile'}"):
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.add_experimental_option("prefs", {"download.default_directory": str(folder)})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class ListeningPage(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        subprocess.run([PROGRAM,
                        "--recitals", "0", "--scenes", "1", "--seconds", "1", "--bitrates", "48",
                        "--out", cls.folder / "out"], check=True)
        page = shutil.copy(cls.folder / "out/report.html", cls.folder)
        shutil.rmtree(cls.folder / "out")
        cls.browser = start_browser(cls.folder)
        cls.addClassCleanup(cls.browser.quit)
        cls.browser.get(Path(page).as_uri())

    def find(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def wait_for(self, condition):
        return WebDriverWait(self.browser, 60, 0.05).until(lambda _: condition())

    def rate_one_item(self):
        """Gives each version another rating, and returns the rows that the CSV should get."""
        self.assertFalse(any(name in self.find("#test")[0].get_attribute("innerHTML")
                             for name in ("bearing", "Opus", "anchor")))
        item, hidden = self.browser.execute_script("""
            const {trial, rows, versions} = listeningTest;
            const hidden = rows.map(({index}) => [index, versions[index].dataset.name]);
            return [trial.dataset.item, hidden];
        """)
        self.assertEqual({name for _, name in hidden}, VERSIONS)
        rows = []
        for place, (index, name) in enumerate(hidden):
            self.assertFalse(self.find("#next")[0].is_enabled())
            slider = self.find("#stimuli input")[place]
            self.assertFalse(slider.is_enabled())
            self.find("#stimuli button")[place].click()
            shape = self.wait_for(lambda: self.browser.execute_script(PLAYING, index))
            self.assertEqual(shape, [2, 48000])
            slider.send_keys(Keys.END + Keys.LEFT * place)
            rows.append([item, name, str(100 - place)])
        self.find("#next")[0].click()
        return rows

    def test_blind_ratings_are_saved_under_the_right_names(self):
        expected = [["item", "version", "rating"], *self.rate_one_item(), *self.rate_one_item()]
        self.find("#save")[0].click()
        saved = self.folder / "ratings.csv"
        self.wait_for(lambda: saved.exists() and saved.stat().st_size)
        self.assertEqual(list(csv.reader(saved.read_text().splitlines())), expected)

    def test_switching_keeps_the_place_and_leaves_no_gap(self):
        out = self.browser.execute_script(SWITCH)
        gains = [out[i] / ((i - 2400) / 48000) for i in range(6000, len(out))]
        self.assertAlmostEqual(gains[0], 1, 3)
        self.assertAlmostEqual(gains[-1], 2, 3)
        self.assertLess(max(abs(b - a) for a, b in zip(gains, gains[1:])), 0.003)


if __name__ == "__main__":
    unittest.main()
