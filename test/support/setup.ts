import { mkdtempSync, rmSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll } from 'vitest';
import { PooledBuffer } from '../../src/wire/pooled-buffer.js';

fc.configureGlobal({ seed: 55555, numRuns: 200 });

// The developer's own RSB configuration must not steer a test onto a real bus.
for (const name of Object.keys(process.env)) {
  if (name.startsWith('RSB_') && name !== 'RSB_PYTHON_PATH') delete process.env[name];
}
process.env.RSB_CONFIG_FILES = devNull;
// A test that forgets to name a network must fail, not download one.
process.env.RSB_NETWORK = devNull;

// Nor may a test write to the developer's feature cache or launcher state.
const home = mkdtempSync(join(tmpdir(), 'rsb-home-'));
Object.assign(process.env, { XDG_CACHE_HOME: home, XDG_DATA_HOME: home, XDG_STATE_HOME: home });
afterAll(() => rmSync(home, { recursive: true, force: true, maxRetries: 3 }));

// A buffer is overwritten as it returns to the pool, so that a stale view of it shows in any test.
const { release } = PooledBuffer.prototype;
PooledBuffer.prototype.release = function () {
  if (this.uses === 0) throw new Error('A pooled buffer was released more often than it was used.');
  release.call(this);
  if (this.uses === 0) this.bytes.fill(0xee);
};
// Files may share a process, and each runs this again.
afterAll(() => {
  PooledBuffer.prototype.release = release;
});
