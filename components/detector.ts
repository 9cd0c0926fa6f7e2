import { SCOPES } from '../src/event/hearing-scopes.js';
import { SoundChunk } from '../src/payload/generated/messages.js';
import type { Segmenter } from '../src/sound/detect/segment.js';
import { warmUp } from '../src/sound/live/warm-up.js';
import type { SourceLimits } from './hearing/audio-sources.js';
import { SoundDetection } from './hearing/detection.js';
import { publishSegment, segmentChunk } from './hearing/segments.js';
import { Component, type ComponentSettings } from './runtime/component.js';
import { openStage } from './runtime/stage.js';

export interface DetectorSettings extends ComponentSettings, SourceLimits {
  segmenter: (rate: number) => Segmenter;
}

/** Cuts each sound out of the audio, and publishes it as one SoundChunk. */
export function runDetector(settings: DetectorSettings): Promise<void> {
  return Component.run(settings, async (component) => {
    warmUp((sound) => SoundChunk.encode(segmentChunk(sound)));
    const { intake, output, ready } = await openStage(component, settings, SCOPES.audio, SCOPES.segments);
    const segments = await output.bus.informer(output.scope, { type: SoundChunk });
    const detection = new SoundDetection(component, intake, {
      ...settings,
      onSound: (sound) => publishSegment(segments, sound),
    });
    await ready();
    await detection.run();
  });
}
