import { readFile } from "node:fs/promises";
import { setBinaryLoader } from "../decoder/binary.js";

setBinaryLoader(async (url) => new Uint8Array(await readFile(url)));

export * from "../index.js";
