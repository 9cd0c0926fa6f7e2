import { expect, test } from 'vitest';
import { SoundReports } from '../../src/hearing/sound-reports.js';
import { SoundEvent } from '../../src/index.js';
import { Judge } from '../../src/rules/judge.js';
import { parseRules } from '../../src/rules/rules-file.js';

const NOON = new Date(2027, 0, 15, 12).getTime();
const HOUR = 3600;
const rulesOf = (when, rest = '') =>
  parseRules(`rules: [{ name: r, when: { ${when} }, ${rest} }]`, 'r.yaml').rules;

/** A robot that hears, from noon on. All times are seconds, and `fired` lists those of the alerts. */
function robot(when, rest) {
  const [fired, firings, reports] = [[], [], new SoundReports()];
  const judge = new Judge((firing) => {
    firings.push(firing);
    fired.push((Date.parse(firing.alert.time) - NOON) / 1000);
  });
  let sequenceNumber = 0;
  const at = (time) => {
    judge.runUntil(NOON + 1000 * time);
    return NOON + 1000 * time;
  };
  const send = (time, onset, fields, causes = [], number = sequenceNumber++) => {
    const times = { createTime: 1000 * (NOON + 1000 * onset), sendTime: 1000 * at(time) };
    const event = { scope: '/x/', senderId: 's', sequenceNumber: number, causes, ...times };
    const report = reports.read(event, SoundEvent.create({ source: '/mic/', sourceId: 'm', ...fields }));
    if (report) judge.hear(report, at(time));
    return { senderId: 's', sequenceNumber: number };
  };
  judge.use(rulesOf(when, rest), NOON);
  judge.sense({ components: [] }, NOON);
  return {
    fired,
    firings,
    at,
    send,
    use: (time, ...rule) => judge.use(rulesOf(...rule), at(time)),
    sense: (time, senses) => judge.sense({ components: [], ...senses }, at(time)),
    hear: (onset, name, { duration = 0.25, ...fields } = {}) =>
      send(onset + duration, onset, { name, duration, ...fields }),
    /** Names it early, and gives the function that ends it. */
    begin(onset, name, fields) {
      const early = send(onset + 0.5, onset, { name, ...fields });
      return (end, last) => send(end, onset, { name, ...fields, duration: end - onset, ...last }, [early]);
    },
  };
}

test('a rule fires at the early name, and not again at the final event', () => {
  const { begin, hear, fired, firings } = robot('sound: [Dog, cat]');
  begin(1, 'dog', { confidence: 0.9 })(3);
  hear(5, 'knock');
  hear(6, 'cat');
  expect(fired).toEqual([1.5, 6.25]);
  expect(firings[0].alert).toMatchObject({ rule: 'r', sound: 'dog', confidence: 0.9, source: '/mic/' });
});

test('a final event that passes its early name still counts once', () => {
  const { send, fired } = robot('sound: dog');
  send(2, 1, { name: 'dog', duration: 1 }, [{ senderId: 's', sequenceNumber: 70 }]);
  send(2, 1, { name: 'dog' }, [], 70);
  expect(fired).toEqual([2]);
});

test('a sound whose early name was too unsure fires at its end', () => {
  const { begin, fired } = robot('sound: dog, confidence: 0.9');
  begin(1, 'dog', { confidence: 0.6 })(3, { confidence: Math.fround(0.9) });
  expect(fired).toEqual([3]);
});

test('a count is reached within its time, has its sounds as causes, and begins anew', () => {
  const { hear, fired, firings } = robot('sound: knock, count: 3, within: 10s');
  const ids = [0, 6, 12, 15, 16, 17].map((time) => hear(time, 'knock'));
  expect(fired).toEqual([15.25]);
  expect(firings[0]).toMatchObject({ causes: ids.slice(1, 4), alert: { reason: 'knock 3 times in 9 s' } });
});

test('early and final count once, a withdrawn name not at all, and each stroke by itself', () => {
  const { begin, hear, fired } = robot('sound: knock, count: 3, within: 10s');
  begin(0, 'knock')(1);
  begin(2, 'knock')(3, { name: 'unknown' });
  begin(4, 'knock')(5);
  expect(fired).toEqual([]);
  begin(30, 'knock')(31, { count: 3 });
  hear(60, 'knock', { count: 3, duration: 40 });
  expect(fired).toEqual([31]);
});

test('two microphones that hear the same two knocks have not heard three', () => {
  const { hear, fired } = robot('sound: knock, count: 3, within: 10s');
  for (const time of [1, 2]) for (const source of ['/hall/', '/door/']) hear(time, 'knock', { source });
  expect(fired).toEqual([]);
});

test('a lasting sound fires while it sounds, counted from its onset, and once', () => {
  const { begin, hear, fired } = robot('sound: alarm, for: 5s');
  begin(0, 'alarm')(4.9);
  begin(10, 'alarm')(100);
  hear(200, 'alarm', { duration: 6 });
  expect(fired).toEqual([15, 206]);
});

test('a short sound whose end is reported late has not lasted', () => {
  const { begin, send, fired } = robot('sound: alarm, for: 5s');
  const early = send(1, 0, { name: 'alarm', endDelay: 3 });
  send(7.5, 0, { name: 'alarm', duration: 4.5 }, [early]);
  begin(100, 'alarm', { endDelay: 3 })(200);
  expect(fired).toEqual([108]);
});

test('short pauses do not interrupt a lasting sound, and a long one does', () => {
  const usual = robot('sound: cry, for: 1m');
  const strict = robot('sound: cry, for: 1m, gap: 2s');
  for (const { begin } of [usual, strict])
    for (let time = 0; time < 200; time += 14) begin(time, 'cry')(time + 6);
  expect([usual.fired, strict.fired]).toEqual([[60], []]);
  expect(usual.firings[0].causes).toHaveLength(5);
});

test('a final event that is lost does not switch a rule off', () => {
  const { begin, at, fired } = robot('sound: alarm, for: 5s');
  begin(0, 'alarm');
  begin(100, 'alarm');
  at(200);
  expect(fired).toEqual([5, 105]);
});

test('a sound lasts through a fault, but not beyond its recognizer', () => {
  const { begin, sense, at, fired } = robot('sound: alarm, for: 20s');
  const models = new Map([['recognizer', ['alarm']]]);
  const end = begin(0, 'alarm');
  sense(10, { models, deaf: 'It clips.' });
  end(50);
  begin(100, 'alarm');
  sense(110, { deaf: 'It has gone.' });
  at(200);
  expect(fired).toEqual([20]);
});

test("a source's wrong clock does not shorten a wait", () => {
  const { send, at, fired } = robot('sound: alarm, for: 5s');
  send(1, -72 * HOUR, { name: 'alarm' });
  at(10);
  expect(fired).toEqual([6]);
});

test('a cooldown drops what is over, and delays what still lasts', () => {
  const plain = robot('sound: dog', 'cooldown: 1m');
  for (const time of [0, 30, 59, 61]) plain.hear(time, 'dog', { duration: 0 });
  expect(plain.fired).toEqual([0, 61]);
  const lasting = robot('sound: dog, for: 5s', 'cooldown: 1m');
  for (const [onset, end] of [
    [0, 10],
    [20, 30],
    [50, 90],
  ])
    lasting.begin(onset, 'dog')(end);
  expect(lasting.fired).toEqual([5, 65]);
});

const from = (degrees) => ({ direction: { azimuth: (degrees * Math.PI) / 180, elevation: 0 } });

test.for([
  ['level: -20', { level: -19 }, { level: -21 }],
  ['sound: any, confidence: 0.8', { confidence: 0.8 }, { confidence: 0.79 }],
  ['sound: x, source: /hall', { source: '/hall/left/' }, { source: '/hallway/' }],
  ['sound: x, direction: left', from(100), from(-100)],
  ['sound: x, direction: back', from(-170), from(10)],
  ['sound: x, direction: [-30, 30]', from(-20), from(40)],
  ['sound: x, direction: [30, -30]', from(180), from(0)],
])('"%s" takes one sound, and neither another nor one that does not say', ([when, inside, outside]) => {
  const { hear, fired } = robot(when);
  for (const [time, fields] of [outside, {}, inside].entries()) hear(time, 'x', { ...fields, duration: 0 });
  expect(fired).toEqual([2]);
});

test('a time of day may pass midnight, and a sound that lasts into it fires then', () => {
  const { hear, fired } = robot('sound: dog, time: 22:00-06:00');
  for (const time of [10 * HOUR - 1, 10 * HOUR, 18 * HOUR - 1, 18 * HOUR]) hear(time, 'dog', { duration: 0 });
  expect(fired).toEqual([10 * HOUR, 18 * HOUR - 1]);
  const lasting = robot('sound: tap, for: 1m, time: 13:00-14:00');
  lasting.begin(0, 'tap')(2 * HOUR);
  expect(lasting.fired).toEqual([HOUR]);
});

test('an absence fires once, counts from the end of the last sound, and waits for news of deafness', () => {
  const { begin, hear, at, fired, firings } = robot('absent: speech, for: 100s');
  begin(50, 'speech')(300);
  hear(350, 'dog');
  hear(1000, 'speech', { duration: 0 });
  at(2000);
  expect(fired).toEqual([410, 1110]);
  expect(firings[0].alert).toMatchObject({ sound: 'speech', reason: 'no speech for 100 s' });
});

test('time in which the robot was deaf, or did not know the sound, is no absence', () => {
  const { sense, at, fired } = robot('absent: speech, for: 100s');
  // The microphone stalled at 99 s, which was noticed 10 s later.
  sense(109, { deaf: 'stalled' });
  sense(1000, { models: new Map([['recognizer', ['dog']]]) });
  sense(2000, { models: new Map([['recognizer', ['speech']]]) });
  at(3000);
  expect(fired).toEqual([2011]);
});

test('an absence by day does not count the night', () => {
  const { at, fired } = robot('absent: speech, for: 3h, time: 08:00-14:00');
  at(30 * HOUR);
  expect(fired).toEqual([23 * HOUR + 10]);
});

test('each component that stays unwell fires once, until it has been well', () => {
  const { sense, at, fired, firings } = robot('unwell: any, for: 30s');
  const unwell = (...names) => ({
    components: names.map((name) => ({ name, ok: false, problem: 'Muted.' })),
  });
  sense(0, unwell('microphone'));
  sense(10, unwell());
  sense(20, unwell('microphone'));
  sense(40, unwell('microphone', 'history'));
  sense(100, unwell());
  sense(110, unwell('microphone'));
  at(1000);
  expect(fired).toEqual([50, 70, 140]);
  expect(firings[1].alert).toMatchObject({ component: 'history', reason: 'history is unwell: Muted.' });
});

test('a reload keeps what a rule has counted and its cooldown, unless the condition is another', () => {
  const rule = ['sound: knock, count: 2, within: 10s', 'cooldown: 1m'];
  const { hear, use, fired } = robot(...rule);
  hear(0, 'knock');
  use(1, ...rule);
  hear(2, 'knock');
  use(3, 'sound: knock', 'cooldown: 1m');
  for (const time of [4, 70]) hear(time, 'knock');
  expect(fired).toEqual([2.25, 70.25]);
});
