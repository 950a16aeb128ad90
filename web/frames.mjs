// `node frames.mjs FOLDER` prints how long the frames of the probe in FOLDER are while it loads.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { bc7File, probe } from "./browser.mjs";

const sample = fs.readFileSync("assets/bricks.dds");
const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];
const MEASURES = [(frames) => Math.max(...frames), median, (frames) => frames.reduce((a, b) => a + b)];

console.log("| BC7 with mips | From | Longest frame (ms): desktop | Phone | Median frame: desktop | Phone | Whole load: desktop | Phone |");
console.log("|---|---|--:|--:|--:|--:|--:|--:|");
for (const [copies, side, fetched, isPacked] of [[1, 4096, false], [1, 4096, true], [64, 512, true], [1, 4096, true, true]]) {
    const file = isPacked ? gzipSync(bc7File(sample, side)) : bc7File(sample, side);
    const job = { load: { path: "file.dds", copies, fetched } };
    const [desktop, phone] = [[], []];
    while (phone.length < 5) {
        for (const runs of [desktop, phone]) {
            const result = await probe(process.argv[2], () => file, { isPhone: runs === phone, job });
            runs.push(result.milliseconds);
        }
    }
    const cells = MEASURES.flatMap((measure) => [desktop, phone].map((runs) => median(runs.map(measure)).toFixed(0)));
    console.log(`| ${copies} of ${side}x${side}${isPacked ? " in gzip" : ""} | ${fetched ? "Memory" : "The server"} | ${cells.join(" | ")} |`);
}

console.log("\n| PNG from memory | Longest frame (ms): Bevy | Compressed | As a phone | Whole load: Bevy | Compressed | As a phone |");
console.log("|---|--:|--:|--:|--:|--:|--:|");
for (const [copies, side] of [[1, 2048], [8, 1024]]) {
    const noise = ["-seed", "1", "-attenuate", "0.2", "+noise", "Gaussian", "-depth", "8"];
    const file = execFileSync("convert", ["-size", `${side}x${side}`, "tile:assets/art/bricks.png", ...noise, "PNG24:-"], { maxBuffer: 1 << 30 });
    const ways = [[false, false, []], [true, false, []], [true, true, []]];
    for (const [compress, isPhone, runs] of Array(3).fill(ways).flat()) {
        const job = { load: { path: "file.png", copies, fetched: true, compress } };
        runs.push((await probe(process.argv[2], () => file, { isPhone, job })).milliseconds);
    }
    const cells = [MEASURES[0], MEASURES[2]].flatMap((measure) => ways.map(([, , runs]) => median(runs.map(measure)).toFixed(0)));
    console.log(`| ${copies} of ${side}x${side} | ${cells.join(" | ")} |`);
}
