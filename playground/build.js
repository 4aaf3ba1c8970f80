// node build.js FOLDER writes playground.js, playground.css and their licences there.
// A page that is opened as a file may fetch nothing, so the script holds the worker and HiGHS too.

import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const folder = process.argv[2];
const options = {
  bundle: true,
  minify: true,
  metafile: true,
  target: "es2022",
  logLevel: "warning",
};
const LARGEST_CASE = 10_000; // characters; the page itself decides which of the smaller ones fit

function tablesIn(path) {
  const files = readdirSync(path).filter((file) => file.endsWith(".csv"));
  return Object.fromEntries(files.map((file) => [file, readFileSync(join(path, file), "utf8")]));
}

function bundledCases() {
  const names = readdirSync("../data").filter((name) => existsSync(`../data/${name}/demand.csv`));
  const cases = names.map((name) => [name, tablesIn(`../data/${name}`)]);
  const size = ([, tables]) => JSON.stringify(tables).length;
  const small = cases.filter((entry) => size(entry) < LARGEST_CASE);
  return Object.fromEntries(small.sort((a, b) => size(a) - size(b)));
}

function licences(...builds) {
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const packages = new Set(inputs.flatMap((path) => path.match(/^node_modules\/[^/]+/) ?? []));
  const texts = [...packages].sort().map((path) => {
    const { name, version } = JSON.parse(readFileSync(`${path}/package.json`, "utf8"));
    return `${name} ${version}\n\n${readFileSync(`${path}/LICENSE`, "utf8")}`;
  });
  return texts.join("\n\n");
}

const worker = await build({
  ...options,
  entryPoints: ["src/solver/worker.ts"],
  external: ["node:*"], // HiGHS asks for these only under Node.js
  define: { "import.meta.url": "self.location.href" },
  write: false,
});
const wasm = gzipSync(readFileSync("node_modules/highs/build/highs.wasm"), { level: 9 });
const engine = { source: worker.outputFiles[0].text, wasm: wasm.toString("base64") };
const page = await build({
  ...options,
  entryPoints: [
    { in: "src/main.tsx", out: "playground" },
    { in: "src/styles/index.css", out: "playground" },
  ],
  define: { ENGINE: JSON.stringify(engine), BUNDLED_CASES: JSON.stringify(bundledCases()) },
  supported: { nesting: false },
  outdir: folder,
});
writeFileSync(join(folder, "playground-licences.txt"), licences(worker, page));
