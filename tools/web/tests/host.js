// A static host on loopback, with no special headers, that can be made to misbehave.

import * as fs from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const CHUNK_BYTES = 16384;

function readPiece(file, offset, count) {
  const piece = Buffer.alloc(count);
  const descriptor = fs.openSync(file);
  fs.readSync(descriptor, piece, 0, count, offset);
  fs.closeSync(descriptor);
  return piece;
}

export async function startHost(folder) {
  let stalled = [];
  const host = {
    /** Resets what follows, and lets stalled answers go on. */
    behave() {
      /** "ranges", "whole" with a length but no ranges, or "live" with neither. */
      host.kind = "ranges";
      /** Bytes of long.* from this offset on are held back, or with `breaks` cut off. */
      host.stallAt = Number.POSITIVE_INFINITY;
      host.breaks = 0;
      /** What was asked of long.*, as [first, end]. */
      host.requests = [];
      host.resume();
    },
    resume() {
      host.stallAt = Number.POSITIVE_INFINITY;
      for (const resume of stalled) resume();
      stalled = [];
    },
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
  host.behave();

  const server = createServer(async (request, response) => {
    const name = decodeURIComponent(new URL(request.url, host.url).pathname);
    const file = join(folder, name.replace(/\/$/, "/index.html"));
    if (!fs.existsSync(file)) return response.writeHead(404).end();
    const { size } = fs.statSync(file);
    const watched = name.startsWith("/long.");
    const range = host.kind === "ranges" && /=(\d+)-(\d*)/.exec(request.headers.range ?? "");
    const first = range ? Number(range[1]) : 0;
    const end = Math.min(range?.[2] ? Number(range[2]) + 1 : size, size);
    if (range && first >= end) return response.writeHead(416).end();
    if (watched) host.requests.push([first, end]);

    response.writeHead(range ? 206 : 200, {
      "Content-Type": TYPES[extname(file)] ?? "application/octet-stream",
      "Cache-Control": "no-store",
      ...(host.kind !== "live" && { "Content-Length": end - first }),
      ...(range && { "Content-Range": `bytes ${first}-${end - 1}/${size}` }),
    });
    for (let at = first; at < end && !response.destroyed; at += CHUNK_BYTES) {
      if (watched && at >= host.stallAt) {
        if (host.breaks-- > 0) {
          if (host.breaks === 0) host.resume();
          return response.destroy();
        }
        await new Promise((resume) => stalled.push(resume));
      }
      const chunk = readPiece(file, at, Math.min(CHUNK_BYTES, end - at));
      await new Promise((written) => response.write(chunk, written));
    }
    response.end();
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  host.url = `http://127.0.0.1:${server.address().port}/`;
  return host;
}
