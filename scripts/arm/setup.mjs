if (process.arch !== 'arm64') throw new Error(`These tests must run on arm64, but run on ${process.arch}.`);
