import { devNull } from 'node:os';
import fc from 'fast-check';

fc.configureGlobal({ seed: 55555, numRuns: 200 });

// The developer's own RSB configuration must not steer a test onto a real bus.
for (const name of Object.keys(process.env)) {
  if (name.startsWith('RSB_') && name !== 'RSB_PYTHON_PATH') delete process.env[name];
}
process.env.RSB_CONFIG_FILES = devNull;
