// Makes the npm tarball, and the folder site/ that `bearing publish` copies from.
//
//   node scripts/pack.js BUILD_FOLDER

import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const out = resolve(process.argv[2]);
const [staged, dist, site] = ["package", "package/dist", "site"].map((name) => join(out, name));
process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const text = (path) => readFileSync(path, "utf8");
const run = (command, words, cwd) =>
  execFileSync(command, words, { cwd, stdio: ["ignore", "inherit", "inherit"] });

async function bundle() {
  const common = { bundle: true, format: "esm", target: "es2022", minify: true, outdir: dist };
  await build({
    ...common,
    entryPoints: {
      index: "src/index.ts",
      "web-audio": "src/web-audio/index.ts",
      player: "src/player/index.ts",
      drop: "src/drop.ts",
    },
    splitting: true,
    loader: { ".css": "text", ".html": "text" },
  });
  await build({ ...common, entryPoints: ["src/web-audio/processor.ts"] });
  cpSync(join(out, "wasm/bearing.wasm"), join(dist, "bearing.wasm"));
  writeFileSync(join(dist, "LICENSES.txt"), licences());
  for (const name of ["drop.html", "page.css", "icon.svg"])
    cpSync(`site/${name}`, join(dist, name));
  cpSync(dist, join(site, "bearing"), { recursive: true });
  cpSync("site/index.html", join(site, "index.html"));

  await build({
    ...common,
    entryPoints: { node: "src/node/index.ts", "bearing-decode": "src/node/bearing-decode.ts" },
    splitting: true,
    chunkNames: "node-[hash]",
    external: ["node:*"],
  });
}

// Of all that is compiled or bundled in.
function licences() {
  const source = (name, file) => text(join(out, "sources", name, file));
  const debian = (name) => text(`/usr/share/doc/${name}/copyright`);
  const { version } = JSON.parse(text("node_modules/mediabunny/package.json"));
  return Object.entries({
    bearing: text("../../LICENSE"),
    "The built-in head":
      "The MIT KEMAR measurements, copyright 1994 MIT Media Laboratory, by Bill Gardner and Keith\n" +
      "Martin. They are free for any use, provided that the authors are cited.\n",
    libopus: source("opus", "COPYING"),
    libogg: source("libogg", "COPYING"),
    KissFFT: source("kissfft", "COPYING") + source("kissfft", "LICENSES/BSD-3-Clause"),
    Highway: debian("libhwy-dev"),
    "wasi-libc": debian("wasi-libc"),
    "three.js": text("node_modules/three/LICENSE"),
    [`Mediabunny ${version} (its source is on npm) and Eigen 3.4, both unchanged`]: text(
      "node_modules/mediabunny/LICENSE",
    ),
  })
    .map(([name, licence]) => `==== ${name} ====\n\n${licence}`)
    .join("\n\n");
}

for (const folder of [staged, site]) rmSync(folder, { recursive: true, force: true });
for (const name of readdirSync(out)) if (name.endsWith(".tgz")) rmSync(join(out, name));

run("npx", ["tsc", "--outDir", join(staged, "types")]);
await bundle();
const { devDependencies: _, ...manifest } = JSON.parse(text("package.json"));
writeFileSync(join(staged, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
cpSync("../../LICENSE", join(staged, "LICENSE"));
cpSync("README.md", join(staged, "README.md"));
run("npm", ["pack", "--loglevel=error", "--pack-destination", out], staged);
