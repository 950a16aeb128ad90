// Opening a page in headless Chromium, as a desktop or as a phone.
import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";
import { serve } from "./serve.mjs";

const FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    // Without these, a canvas that WebGPU draws to loses its device.
    "--enable-features=Vulkan",
    "--use-vulkan=swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
];

// What the browser says of its own speed.
const HARMLESS = /GPU stall due to ReadPixels|performance warning: READ-usage buffer/;

// Runs in the page, before its own scripts.
function hideBc() {
    const isBc = (name) => /s3tc|rgtc|bptc|compression-bc/i.test(name);
    const gl = WebGL2RenderingContext.prototype;
    const { getExtension, getSupportedExtensions } = gl;
    gl.getExtension = function (name) {
        return isBc(name) ? null : getExtension.call(this, name);
    };
    gl.getSupportedExtensions = function () {
        return getSupportedExtensions.call(this).filter((name) => !isBc(name));
    };
    const { has } = GPUSupportedFeatures.prototype;
    GPUSupportedFeatures.prototype.has = function (name) {
        return !isBc(name) && has.call(this, name);
    };
}

// Opens a program until it logs a line that matches `until`. Returns the match, and every error
// of the page, of Rust and of the graphics API, which reports its own as warnings. `act` may use the page meanwhile.
export async function visit({ site, query = "", isPhone, job, until, screenshot, act }) {
    const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
    const server = await serve(site);
    const browser = await chromium.launch({ executablePath, args: FLAGS });
    let timer;
    try {
        const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
        if (isPhone) await page.addInitScript(hideBc);
        if (job) await page.addInitScript((job) => (window.job = job), JSON.stringify(job));
        const errors = [];
        const finished = new Promise((resolve, reject) => {
            const fail = (cause) => reject(new Error([cause, ...errors].join("\n")));
            timer = setTimeout(fail, 600_000, "The page did not finish.");
            page.on("crash", () => fail("The page crashed."));
            page.on("pageerror", (error) => fail(error.stack));
            page.on("console", (message) => {
                const text = message.text();
                const isError = ["error", "warning"].includes(message.type()) || text.startsWith("%cERROR");
                if (isError && !HARMLESS.test(text)) errors.push(text);
                if (/panicked at|Quitting the application/.test(text)) fail(text);
                if (until.test(text)) resolve(until.exec(text));
            });
        });
        const [match] = await Promise.all([finished, page.goto(server.address + query).then(() => act?.(page))]);
        if (screenshot) await page.screenshot({ path: screenshot, timeout: 300_000 });
        return { match, errors };
    } finally {
        clearTimeout(timer);
        await browser.close();
        server.close();
    }
}

// Has the probe in `folder` do a job, and returns its result with the errors.
export async function probe(folder, assets, options) {
    const site = { program: "probe", folder, assets };
    const { match, errors } = await visit({ site, until: /^RESULT (.*)/, ...options });
    return { ...JSON.parse(match[1]), errors };
}

// For the probe: a BC7 file of any size with all its mips, made of the blocks of a sample asset.
export function bc7File(sample, side) {
    const header = Buffer.from(sample.subarray(0, 148));
    const mips = Math.log2(side) + 1;
    for (const [word, value] of [[3, side], [4, side], [5, side * side], [7, mips]]) header.writeUInt32LE(value, 4 * word);
    let length = 0;
    for (let mip = 0; mip < mips; mip++) length += Math.max(side >> mip, 4) ** 2;
    return Buffer.concat([header, Buffer.alloc(length, sample.subarray(148))]);
}
