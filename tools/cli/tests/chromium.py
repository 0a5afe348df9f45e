"""The system's Chromium, headless, at a site on loopback."""

import contextlib
import http.server
import os
import shutil
import threading

from selenium import webdriver
from selenium.webdriver.chrome.service import Service


@contextlib.contextmanager
def chromium_at(handler, profile, *more_flags):
    options = webdriver.ChromeOptions()
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                 "disable-background-networking", "disable-component-update", "mute-audio",
                 f"user-data-dir={profile}", *["no-sandbox"] * (os.geteuid() == 0), *more_flags):
        options.add_argument(f"--{flag}")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                              options=options) as driver:
            driver.set_script_timeout(120)
            driver.get(f"http://127.0.0.1:{server.server_port}/")
            yield driver
        server.shutdown()
