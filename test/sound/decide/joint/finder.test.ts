// The onset network is a real one. The windows are judged by a script, so that each case can say what they hear.
import { expect, test } from 'vitest';
import { RecentSounds } from '../../../../src/hearing/model/recent-sounds.js';
import { JointFinder } from '../../../../src/sound/decide/joint/finder.js';
import { ONSET_ODDS, onsetVerdict } from '../../../../src/sound/decide/onset-odds.js';
import { energyOf } from '../../../../src/sound/dsp/vector.js';
import { openRoom } from '../../../../src/sound/find/onset/data.js';
import { WINDOW_PARAMETERS } from '../../../../src/sound/find/windows/parameters.js';
import { loadModel } from '../../../../src/sound/index.js';
import { hum } from '../../../support/labelled-sounds.js';
import { ROOM_MODEL, roomScene } from '../../../support/room.js';

const { data, labels } = await loadModel(ROOM_MODEL);
const onsets = {
  room: openRoom(data.room, labels),
  verdictOf: (sound) => onsetVerdict(sound, ONSET_ODDS),
  version: 'first',
};

/** `scores` are those of any window that has more in it than the room. */
function judgeOf(scores, { clips = 12, ...more } = {}) {
  const classes = [...new Set([...labels, ...Object.keys(scores)])];
  function likenessOf({ samples }) {
    const isLoud = energyOf(samples) > 2e-5 * samples.length;
    const own = classes.map((label) => (isLoud ? (scores[label] ?? 0.2) : 0.1));
    const confidences = own.map((score) => (score > 0.7 ? 0.9 : 0.01));
    return {
      likeness: own,
      scores: own,
      background: isLoud ? 0 : 1,
      explained: Math.max(...own),
      confidences,
    };
  }
  return {
    classes: classes.map((label) => ({ label, averaged: 3 })),
    clips: classes.map(() => clips),
    parameters: WINDOW_PARAMETERS,
    likenessOf,
    recall: () => undefined,
    onsets,
    ...more,
  };
}

/** What has ended. Each must have been reported once as it began, if it has a name, and no beginning may lack its end. */
function heard({ samples, rate }, judgeAt, size = 320) {
  let now = 0;
  const finder = new JointFinder(rate, () => judgeAt(now), { detector: {}, leastConfidence: () => 0.5 });
  const [begun, ended] = [new Map(), []];
  function take({ onset, offset, finding }) {
    const { label, overlaps } = finding.evidence;
    if (!finding.ended) expect(begun.has(finding.id), 'told twice').toBe(false);
    if (!finding.ended) return void begun.set(finding.id, now - onset);
    if (label) expect(begun.has(finding.id), 'never told').toBe(true);
    ended.push({ label, overlaps, onset, offset, delay: begun.get(finding.id) });
    begun.delete(finding.id);
  }
  for (let at = 0; at < samples.length; at += size) {
    now = (at + size) / rate;
    finder.push(samples.subarray(at, at + size)).forEach(take);
  }
  finder.flush().forEach(take);
  expect([...begun.keys()]).toEqual([]);
  return ended;
}

const heardBy = (scene, judge, size?) => heard(scene, () => judge, size);
const near = (seconds) => expect.closeTo(seconds, 0.7);
const one = roomScene(5, [[2, 'rising']]);

test('a sound that both hear is one event, with the onset and the early name of the network', () => {
  const [event, ...others] = heardBy(one, judgeOf({ rising: 0.95 }));
  expect([event, others]).toMatchObject([{ label: 'rising', onset: near(2), offset: near(2.3) }, []]);
  expect(event.delay).toBeLessThan(0.4);
});

test('what the network takes for a class, but is like none, gets no name', () => {
  expect(heardBy(one, judgeOf({})).map(({ label }) => label)).toEqual([undefined]);
});

test('the network is believed against doubtful windows only on a class of many clips', () => {
  const names = (clips) => heardBy(one, judgeOf({ rising: 0.65 }, { clips })).map(({ label }) => label);
  expect([names(12), names(2)]).toEqual([['rising'], [undefined]]);
});

test('a lesson that the network has yet to learn wins over its old name', () => {
  const named = heardBy(one, judgeOf({ whistle: 0.95, rising: 0 })).filter(({ label }) => label);
  expect(named).toMatchObject([{ label: 'whistle', onset: near(2) }]);
});

test.for([true, false])(
  'a lesson on this very sound wins over both finders (onset network: %s)',
  (hasNetwork) => {
    const names = (label) => {
      const more = { recall: () => ({ label, likeness: 0.99 }), ...(!hasNetwork && { onsets: undefined }) };
      return heardBy(one, judgeOf({ rising: 0.95 }, more)).map(({ label, delay }) => [
        label,
        delay !== undefined,
      ]);
    };
    expect([names(labels.indexOf('hiss')), names(-1)]).toEqual([[['hiss', true]], [[undefined, false]]]);
  },
);

test('a sound lasts as long as the windows hear it', () => {
  const scene = roomScene(10, [
    [2, 'rising'],
    [2.2, hum(5, 1).samples, 0.3],
  ]);
  expect(heardBy(scene, judgeOf({ rising: 0.95 }))).toMatchObject([
    { label: 'rising', onset: near(2), offset: near(7.2) },
  ]);
});

test('crowded sounds are parted, however the stream is split', () => {
  const scene = roomScene(6, [
    [2, 'rising'],
    [2.6, 'falling'],
  ]);
  const [small, large] = [333, 100_000].map((size) =>
    heardBy(scene, judgeOf({ rising: 0.8, falling: 0.8 }), size).map(({ delay, ...event }) => event),
  );
  expect(small.map(({ label }) => label).sort()).toEqual(['falling', 'rising']);
  expect(large).toEqual(small);
});

test('a sound with another inside it says so, and is refused as a lesson', () => {
  const scene = roomScene(6, [
    [2, 'hiss', 0.5],
    [2.2, 'falling'],
  ]);
  const events = heardBy(scene, judgeOf({ hiss: 0.8, falling: 0.8 }));
  expect(events.map(({ label, overlaps }) => `${label} ${overlaps}`).sort()).toEqual([
    'falling hiss',
    'hiss falling',
  ]);
  const recent = new RecentSounds();
  recent.add({ example: scene, source: '/', events: [] }, { overlaps: 'hiss' });
  expect(() => recent.checkAlone(recent.last())).toThrow(/overlaps "hiss"/);
});

test('a new network and a new class take over in the middle of a stream, and no sound is lost or doubled', () => {
  const times = [2, 4.9, 8];
  const scene = roomScene(
    10,
    times.map((time) => [time, 'rising']),
  );
  const asked = [];
  const verdictOf = (sound) => asked.push(sound) && onsets.verdictOf(sound);
  const before = judgeOf({ rising: 0.95 });
  const after = judgeOf({ rising: 0.95, other: 0 }, { onsets: { ...onsets, verdictOf, version: 'second' } });
  const events = heard(scene, (now) => (now < 2.2 ? before : after));
  expect(events).toMatchObject(times.map((time) => ({ label: 'rising', onset: near(time) })));
  expect(Math.max(...events.map(({ delay }) => delay))).toBeLessThan(0.4);
  expect(new Set(asked.map(({ evidence }) => evidence.time)).size).toBe(1);
});
