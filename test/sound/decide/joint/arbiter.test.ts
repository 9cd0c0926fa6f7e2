import { expect, test } from 'vitest';
import { Arbiter } from '../../../../src/sound/decide/joint/arbiter.js';

const claim = (id, label, [onset, offset], ended) => ({
  sound: { samples: new Float32Array(1), rate: 16_000 },
  start: onset,
  onset,
  offset,
  finding: { run: 'run', id, ended, evidence: { kind: 'windows', label, confidences: { dog: 0.9 } } },
});

test.for([
  ['dog', [1]],
  [undefined, [1.2]],
])("what the windows name is reported once, when the network's early name ends as %s", ([last, onsets]) => {
  const arbiter = new Arbiter();
  arbiter.onset(claim('network', 'dog', [1, 1.3], false));
  arbiter.window(claim('windows', 'dog', [1.2, 3], true));
  arbiter.settle(4.5, new Map());
  arbiter.onset(claim('network', last, [1, 5], true));
  arbiter.settle(6, new Map());
  const named = arbiter.take().filter(({ finding }) => finding.ended && finding.evidence.label);
  expect(named.map(({ onset }) => onset)).toEqual(onsets);
});
