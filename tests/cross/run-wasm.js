// Runs a test binary for wasm32-unknown-unknown. It cannot print, but a failed test traps.
const bytes = require("fs").readFileSync(process.argv[2]);
const { exports: program } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
process.exitCode = program.main(0, 0);
console.log(`The tests ended with code ${process.exitCode}.`);
