// CommonJS, because importing Node's modules into an ES module loads all their lazy parts.
import fs = require('node:fs');
import vm = require('node:vm');

function save(script: vm.Script, path: string): void {
  const temporary = `${path}.${process.pid}`;
  try {
    fs.writeFileSync(temporary, script.createCachedData());
    fs.renameSync(temporary, path);
  } catch {
    // A read-only installation or a full disk only makes the next start slower.
    if (fs.existsSync(temporary)) fs.rmSync(temporary, { force: true });
  }
}

/** Runs a bundle from the bytecode that its first successful run has left beside it. */
function runCached(path: string): void {
  // V8 itself compares little more than the length of the source.
  const cachePath = `${path}.${process.version}-${process.arch}-${fs.statSync(path).mtimeMs}.cache`;
  let cachedData: Buffer | undefined;
  try {
    cachedData = fs.readFileSync(cachePath);
  } catch {
    cachedData = undefined;
  }
  const source = `(function (require, __filename) {${fs.readFileSync(path, 'utf8')}\n})`;
  const script = new vm.Script(source, { filename: path, cachedData });
  if (!cachedData || script.cachedDataRejected) {
    // Not `exit`: a run that only prints its help ends without this event, and has compiled little.
    process.once('beforeExit', (code) => code === 0 && save(script, cachePath));
  }
  script.runInThisContext()(require, path);
}

export = runCached;
