// `node run.mjs FOLDER TABLE FILE...` prints a table from the WebAssembly build in a folder.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

const [folder, table, ...files] = process.argv.slice(2);
// Without this, Node.js takes the module for CommonJS.
fs.writeFileSync(path.join(folder, "package.json"), '{"type": "module"}');
const kernels = await import(pathToFileURL(path.join(folder, "bevy_dds_kernel_race.js")));
kernels.initSync({ module: fs.readFileSync(path.join(folder, "bevy_dds_kernel_race_bg.wasm")) });

console.log(kernels[`wasm_${table}_heading`]());
for (const file of files) {
    const row = kernels[`wasm_${table}_row`](path.parse(file).name, fs.readFileSync(file));
    if (row) console.log(row);
}
