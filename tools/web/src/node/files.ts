// Files for bearing-decode. "-" is standard input or output.

import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { Readable } from "node:stream";
import { getSystemErrorMap } from "node:util";
import { BearingError, messageOf } from "../decoder/errors.js";
import type { Input } from "../decoder/source.js";

/** Runs `work`, and gives a failure of the system the file's name. */
export function onFile<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const known = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0);
    throw new BearingError(`${path}: ${known?.[1] ?? messageOf(error)}`);
  }
}

export function openInput(path: string): Input {
  if (/^https?:\/\//.test(path)) return path;
  if (path === "-") return Readable.toWeb(process.stdin) as Input;
  return onFile(path, () => {
    const status = fs.statSync(path);
    if (status.isDirectory()) throw new Error("it is a folder");
    if (!status.isFile()) return Readable.toWeb(fs.createReadStream(path)) as Input;

    // As much of a Blob as the decoder uses. Node 18 has no openAsBlob().
    const descriptor = fs.openSync(path, "r");
    const slice = (start: number, end: number): Pick<Blob, "arrayBuffer"> => ({
      arrayBuffer: async () => {
        const bytes = new Uint8Array(end - start);
        const count = onFile(path, () => fs.readSync(descriptor, bytes, 0, bytes.length, start));
        if (count < bytes.length) throw new Error("it has shrunk while it was read");
        return bytes.buffer;
      },
    });
    return { size: status.size, slice } as Blob;
  });
}

export function isSameFile(first: string, second: string): boolean {
  const [a, b] = [first, second].map((path) => fs.existsSync(path) && fs.statSync(path));
  return !!a && !!b && a.isFile() && a.dev === b.dev && a.ino === b.ino;
}

/** A file appears under its name only when it is complete. Pipes are written directly. */
export class OutputFile {
  readonly #path: string;
  readonly #temporary: string | undefined;
  readonly #descriptor: number = process.stdout.fd;

  constructor(path: string) {
    this.#path = path;
    if (path === "-") return;
    if (!fs.existsSync(path) || fs.statSync(path).isFile()) {
      if (fs.existsSync(path)) this.#path = fs.realpathSync(path);
      const temporary = join(dirname(this.#path), `.${basename(path)}.${process.pid}`);
      process.on("exit", () => fs.rmSync(temporary, { force: true }));
      this.#temporary = temporary;
    }
    this.#descriptor = onFile(path, () => fs.openSync(this.#temporary ?? path, "w"));
  }

  async write(bytes: Uint8Array): Promise<void> {
    const failure = await new Promise((done) =>
      this.#path === "-"
        ? process.stdout.write(bytes, done)
        : fs.writeFile(this.#descriptor, bytes, done),
    );
    onFile(this.#path, () => {
      if (failure) throw failure;
    });
  }

  /** Puts `header` over the first bytes, unless they have left through a pipe. */
  commit(header: Uint8Array): void {
    const temporary = this.#temporary;
    if (!temporary) return;
    onFile(this.#path, () => {
      fs.writeSync(this.#descriptor, header, 0, header.length, 0);
      fs.closeSync(this.#descriptor);
      fs.renameSync(temporary, this.#path);
    });
  }
}
