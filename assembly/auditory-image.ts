// The hot loops of the auditory image, one file a stage. The caller owns all memory.
// A "signal" is one vector a sample, whose four lanes are four neighbouring channels.
// Up to the strobes, no rounding may change: it would move some of them, and saved models would fail their probe.
export { gammatone } from './auditory-image/gammatone';
export { compress, smooth } from './auditory-image/hcl';
export { findStrobes } from './auditory-image/local-max';
export { blend, sumBoxes } from './auditory-image/pooling';
export { fade, integrate, separateLanes } from './auditory-image/weighted-sai';
