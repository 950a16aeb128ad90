// `node streaming.mjs FOLDER SCREENSHOTS` flies through the example `streaming` in FOLDER, tints it, and
// lowers its budget until what is visible no longer fits.
import assert from "node:assert/strict";
import { visit } from "./browser.mjs";

const [folder, screenshots] = process.argv.slice(2);

async function act(page) {
    const frames = (count) =>
        page.evaluate(async (count) => {
            while (count--) await new Promise(requestAnimationFrame);
        }, count);
    const press = async (key) => {
        await page.keyboard.press(key);
        await frames(3);
    };
    await page.click("canvas", { timeout: 300_000 });
    await frames(90);
    await page.screenshot({ path: `${screenshots}/streaming.png`, timeout: 300_000 });
    await press("KeyT");
    await frames(20);
    await page.screenshot({ path: `${screenshots}/streaming-tinted.png`, timeout: 300_000 });
    for (let step = 0; step < 5; step++) await press("ArrowDown");
    await frames(40);
}

const site = { program: "streaming", folder, assets: "assets" };
const screenshot = `${screenshots}/streaming-low.png`;
const { match, errors } = await visit({ site, act, screenshot, until: /what is visible needs [^;]*/ });
assert.deepEqual(errors, []);
console.log(`ok: ${match[0]}`);
