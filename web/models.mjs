// `node models.mjs FOLDER SCREENSHOTS MODELS PAIR...` has the probe in FOLDER draw models as a desktop
// and as a phone. Each PAIR is `original:converted`, both within MODELS. The original is compressed
// while it loads, and must look like the converted one.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { probe } from "./browser.mjs";

const [folder, screenshots, models, ...pairs] = process.argv.slice(2);
const measure = (...steps) => Number(execFileSync("convert", [...steps, "info:"]));

for (const [device, isPhone, format] of [["desktop", false, /^Bc/], ["phone", true, /^(Astc|Eac)/]]) {
    let count = 0;
    for (const pair of pairs) {
        const [pictures, compressed] = [[], []];
        for (const model of pair.split(":")) {
            const screenshot = `${screenshots}/${model.replaceAll("/", "-")}-${device}.png`;
            const { errors, formats } = await probe(folder, models, { isPhone, screenshot, job: { draw: model } });
            assert.deepEqual(errors, []);
            compressed.push(formats.filter((found) => format.test(found)).sort());
            pictures.push(screenshot);
        }
        // A clearcoat's pictures need a feature that the page lacks, so a model may have none.
        assert.deepEqual(...compressed, pair);
        count += compressed[0].length;
        // The error is that of the pixels that are drawn, and the rest is black.
        const drawn = measure(pictures[0], "-alpha", "off", "-fill", "white", "+opaque", "black", "-format", "%[fx:mean]");
        const error = measure(...pictures, "-alpha", "off", "-metric", "RMSE", "-compare", "-format", "%[distortion]");
        const decibels = -10 * Math.log10(error ** 2 / drawn);
        assert.ok(drawn > 0.002 && drawn < 0.1 && decibels > 37, `${pair} covers ${drawn}, at ${decibels} dB`);
        console.log(`ok: ${pair} as a ${device}, at ${decibels.toFixed(1)} dB`);
    }
    assert.ok(count > 0, `nothing was compressed as a ${device}`);
}
