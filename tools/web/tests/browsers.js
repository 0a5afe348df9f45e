// Starts the system's Chromium or Firefox, headless, with nothing to reach but loopback.

import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import puppeteer from "puppeteer-core";
import { folder, path, until } from "./workspace.js";

function onPath(...names) {
  const folders = process.env.PATH.split(delimiter);
  return names.flatMap((name) => folders.map((at) => join(at, name))).find(existsSync);
}

// Firefox runs no AudioContext without a sound device, so it gets a server of its own with a dummy.
// On a desktop without that program it uses the desktop's.
async function soundServer() {
  if (!onPath("pulseaudio")) return {};
  const socket = path("sound.socket");
  const modules = [
    "null-sink rate=48000",
    `native-protocol-unix socket=${socket} auth-anonymous=1`,
  ];
  const flags = ["-n", "--exit-idle-time=-1", "--use-pid-file=no", "--realtime=no"];
  const server = spawn(
    "pulseaudio",
    [...flags, ...modules.map((name) => `--load=module-${name}`)],
    {
      env: { PATH: process.env.PATH, HOME: folder, XDG_RUNTIME_DIR: folder },
      stdio: "ignore",
    },
  );
  server.unref();
  process.on("exit", () => server.kill());
  await until("the sound server has started", () => existsSync(socket));
  return { PULSE_SERVER: `unix:${socket}` };
}

const LAUNCHES = {
  chromium: () => ({
    executablePath: onPath("chromium", "chromium-browser"),
    pipe: true,
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--disable-sync",
      "--no-first-run",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      "--autoplay-policy=no-user-gesture-required",
      "--use-angle=swiftshader", // WebGL without a graphics card
      "--enable-unsafe-swiftshader",
      "--disable-gpu-compositing",
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ],
  }),
  firefox: async () => ({
    browser: "firefox",
    executablePath: onPath("firefox-esr", "firefox"),
    env: { ...process.env, ...(await soundServer()), MOZ_DISABLE_NONLOCAL_CONNECTIONS: "1" },
    extraPrefsFirefox: {
      "network.dns.disabled": true,
      "network.proxy.type": 0,
      "network.trr.mode": 5,
      "network.captive-portal-service.enabled": false,
      "network.connectivity-service.enabled": false,
      "services.settings.server": "data:,#remote-settings-dummy/v1",
      "app.normandy.enabled": false,
      "browser.region.update.enabled": false,
      "dom.push.connection.enabled": false,
      "media.gmp-manager.updateEnabled": false,
      "media.autoplay.default": 0,
      "media.autoplay.block-webaudio": false,
      "media.volume_scale": "0.0",
    },
  }),
};

export async function launch(name) {
  return puppeteer.launch({
    ...(await LAUNCHES[name]()),
    timeout: 180_000,
    defaultViewport: { width: 640, height: 480 },
  });
}
