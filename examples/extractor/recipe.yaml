# The extractor of crossings.mjs, beside a built-in one.
rate: 16000
augment: false
grams:
  - extractor: { type: crossings, threshold: 0.01 }
    processors: [gate, pool]
  - extractor: mfcc
    processors: [gate, pool]
