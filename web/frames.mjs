// `node frames.mjs FOLDER` prints how long the frames of the probe in FOLDER are while it loads.
import fs from "node:fs";
import { bc7File, probe } from "./browser.mjs";

const sample = fs.readFileSync("assets/bricks.dds");
// A frame is then as long as its work, and not rounded up to the display's next refresh.
const uncapped = ["--disable-frame-rate-limit", "--disable-gpu-vsync"];
const median = (runs, key) => runs.map((run) => run[key]).sort((a, b) => a - b)[2].toFixed(0);

console.log("| BC7 with mips | As a | Longest frame (ms) | Whole load (ms) | Frames |\n|---|---|--:|--:|--:|");
for (const [count, side, flags] of [[1, 4096, []], [1, 4096, uncapped], [64, 512, []]]) {
    const file = bc7File(sample, side);
    const job = { load: Array.from({ length: count }, (_, number) => `${number}.dds`) };
    for (const isPhone of [false, true]) {
        const runs = [];
        while (runs.length < 5) runs.push(await probe(process.argv[2], () => file, { isPhone, job, flags }));
        const cells = ["longest_ms", "total_ms", "frames"].map((key) => median(runs, key));
        console.log(`| ${count} of ${side}x${side}${flags.length ? ", uncapped" : ""} | ${isPhone ? "phone" : "desktop"} | ${cells.join(" | ")} |`);
    }
}
