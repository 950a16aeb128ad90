// A web server on loopback. `node serve.mjs FOLDER ASSETS [PORT]` serves the gallery built in FOLDER.
import fs from "node:fs/promises";
import http from "node:http";
import path from "node:path";
import { fileURLToPath } from "node:url";

const TYPES = { ".js": "text/javascript", ".wasm": "application/wasm", ".html": "text/html" };

const page = (program) => `<!doctype html>
<title>bevy_dds ${program}</title>
<meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<style>body { margin: 0; background: black } canvas { display: block; outline: none }</style>
<script type="module">
    import init from "./${program}.js";
    init();
</script>`;

async function fileIn(folder, name) {
    const file = path.resolve(folder, name);
    if (!file.startsWith(path.resolve(folder) + path.sep)) throw new Error("outside the folder");
    return fs.readFile(file);
}

// Serves `program` from `folder`. `assets` is a folder, or a function from a path to its bytes.
export async function serve({ program, folder, assets, port = 0 }) {
    const content = async (name) => {
        if (name === "index.html") return page(program);
        if (!name.startsWith("assets/")) return fileIn(folder, name);
        name = name.slice("assets/".length);
        return typeof assets === "function" ? assets(name) : fileIn(assets, name);
    };
    const server = http.createServer(async (request, response) => {
        try {
            const name = decodeURIComponent(request.url.split("?")[0].slice(1)) || "index.html";
            const body = await content(name);
            const type = TYPES[path.extname(name)] ?? "application/octet-stream";
            response.writeHead(200, { "content-type": type }).end(body);
        } catch {
            response.writeHead(404).end();
        }
    });
    await new Promise((listening, failed) => server.on("error", failed).listen(port, "127.0.0.1", listening));
    const close = () => server.close().closeAllConnections();
    return { address: `http://127.0.0.1:${server.address().port}/`, close };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
    const [folder, assets, port] = process.argv.slice(2);
    const { address } = await serve({ program: "gallery", folder, assets, port: Number(port) });
    console.log(`The gallery:             ${address}`);
    console.log(`As a phone without BC:   ${address}?no-bc`);
    console.log(`And recompressed:        ${address}?no-bc&recompress`);
    console.log("Ctrl+C stops the server.");
}
