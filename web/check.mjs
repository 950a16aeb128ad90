// `node check.mjs gl|webgpu FOLDER SCREENSHOTS LINES...` checks the pages built in FOLDER, as a
// desktop and as a phone. Each of LINES is a folder with an `expected.jsonl`.
import assert from "node:assert/strict";
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { bc7File, probe, visit } from "./browser.mjs";

const [backend, folder, screenshots, ...corpora] = process.argv.slice(2);

for (const [device, isPhone] of [["desktop", false], ["phone", true]]) {
    for (const corpus of corpora) {
        const lines = fs.readFileSync(`${corpus}/expected.jsonl`, "utf8");
        const result = await probe(folder, corpus, { isPhone, job: { check: lines } });
        const isRefusal = (error) => error.includes("Failed to load asset") && result.refused.some((file) => error.includes(file));
        assert.deepEqual([...result.faults, ...result.errors.filter((error) => !isRefusal(error))], []);
        assert.deepEqual([result.backend, result.has_bc, result.held], [backend, !isPhone, lines.trim().split("\n").length]);
        console.log(`ok: ${result.held} lines of ${corpus} on ${backend} as a ${device}`);
    }
}

const large = bc7File(fs.readFileSync("assets/bricks.dds"), 4096);
// A desktop has nothing to do but to unpack it.
for (const [work, file, isPhone] of [["decoded", large, true], ["unpacked", gzipSync(large), false]]) {
    const loading = await probe(folder, () => file, { isPhone, job: { load: { path: "large.dds", copies: 1, fetched: false } } });
    assert.deepEqual(loading.errors, []);
    console.log(`ok: a large file is ${work} on ${backend}, over ${loading.milliseconds.length} frames`);
}

const site = { program: "gallery", folder, assets: "assets" };
const colorBytes = {};
for (const [name, isPhone, query, format] of [
    ["desktop", false, "", "Bc7RgbaUnormSrgb"],
    ["forced", false, "?no-bc", "Rgba8UnormSrgb"],
    ["phone", true, "", "Rgba8UnormSrgb"],
    ["recompressed", true, "?recompress", "Astc"],
]) {
    const screenshot = `${screenshots}/${backend}-${name}.png`;
    const { match, errors } = await visit({ site, query, isPhone, screenshot, until: /The scene is complete.*/s });
    assert.deepEqual(errors, []);
    assert.match(match[0], new RegExp(`bricks.dds +${format}`));
    const sizes = [...match[0].matchAll(/Srgb.*?(\d+) bytes/g)];
    colorBytes[name] = sizes.reduce((sum, [, bytes]) => sum + Number(bytes), 0);
    console.log(`ok: the gallery on ${backend}, ${name}, with ${colorBytes[name]} bytes of 8-bit colour`);
}
assert.ok(colorBytes.recompressed > 0 && 3 * colorBytes.recompressed <= colorBytes.phone);
