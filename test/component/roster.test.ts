import { spawnSync } from 'node:child_process';
import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { absent, asProblem, deafness, Roster } from '../../src/component/health/roster.js';
import { Health } from '../../src/component-api.js';

const health = (name, fields) =>
  Health.decode(
    Health.encode({ name, ok: true, state: 'well', run: name, uptime: 100, silence: 0, ...fields }),
  );
const statesOf = (roster) => roster.components.map(({ run, state }) => `${run} ${state}`);

function rosterOf(...components) {
  const roster = new Roster();
  for (const component of components) roster.take(component);
  return roster;
}

test('one that stops beating is silent, or gone if its process is, and is told of once', () => {
  const ended = { host: hostname(), pid: spawnSync('true').pid };
  const roster = rosterOf(
    health('far', { ...ended, host: 'elsewhere' }),
    health('frozen', { host: hostname(), pid: process.pid }),
    health('killed', ended),
  );
  expect(roster.wait(4000)).toEqual([]);
  expect(roster.wait(2500).map(({ state }) => state)).toEqual(['silent', 'silent', 'gone']);
  expect(roster.wait(60_000)).toEqual([]);
  roster.take(health('frozen'));
  expect(statesOf(roster)).toEqual(['far silent', 'frozen well', 'killed gone']);
});

test('a new run takes the place of a lost one, but one that ran beside it does not', () => {
  const roster = rosterOf(health('a', { run: 'first' }), health('a', { run: 'twin' }));
  roster.wait(7000);
  roster.take(health('a', { run: 'twin', uptime: 107 }));
  expect(statesOf(roster)).toEqual(['first silent', 'twin well']);
  roster.wait(1000);
  roster.take(health('a', { run: 'twin', uptime: 108 }));
  roster.take(health('a', { run: 'second', uptime: 0.1 }));
  expect(statesOf(roster)).toEqual(['twin well', 'second well']);
  roster.take(absent(health('a', { run: 'twin' }), 'gone', 'It was stopped.'));
  expect(statesOf(roster)).toEqual(['second well']);
});

test('time away from the bus makes nobody silent, and a run that began meanwhile takes over', () => {
  const roster = rosterOf(health('a', { run: 'first' }), health('b'));
  expect(roster.wait(60_000, 0)).toEqual([]);
  roster.take(health('a', { run: 'second', uptime: 50 }));
  expect(statesOf(roster)).toEqual(['second well', 'b well']);
});

test('a run that is heard of together with the end of the last takes its place', () => {
  const stopped = absent(health('a', { run: 'first' }), 'gone', 'It was stopped.');
  const roster = rosterOf(stopped, health('a', { run: 'second', uptime: 1 }));
  roster.take(stopped, false);
  expect(statesOf(roster)).toEqual(['second well']);
});

test('a newcomer waits for those that it is told of, and believes its own ears first', () => {
  const witness = rosterOf(health('quiet'), health('lively'));
  witness.wait(3000);
  const newcomer = rosterOf(health('lively'));
  for (const told of witness.told) newcomer.take(told, false);
  newcomer.take(absent(health('lively'), 'silent', 'So I think.'), false);
  expect(newcomer.confirmed).toBe(false);
  newcomer.wait(3500);
  expect([newcomer.confirmed, statesOf(newcomer)]).toEqual([true, ['lively well', 'quiet silent']]);
});

test('what is forgotten is not brought back by hearsay, only by itself', () => {
  const lost = absent(health('a'), 'silent', 'Silent.');
  const roster = rosterOf(lost, health('b'));
  roster.forget('a');
  roster.forget('b');
  roster.take(lost, false);
  expect(statesOf(roster)).toEqual(['b well']);
  roster.take(health('a'));
  expect(statesOf(roster)).toEqual(['a well', 'b well']);
});

test('its size is bounded, and finished runs never push out one that is missed', () => {
  const roster = rosterOf(absent(health('recognizer'), 'gone', 'Killed.'));
  for (let index = 0; index < 1000; index++) {
    roster.wait(1);
    roster.take(health(`player${index}`, { state: 'done' }));
  }
  expect([roster.told.length, statesOf(roster)]).toEqual([256, ['recognizer gone']]);
});

test('the robot is deaf unless something names sounds and all of its hearing is well', () => {
  const [microphone, recognizer] = [
    health('microphone', { hearing: 'feeds' }),
    health('recognizer', { hearing: 'names' }),
  ];
  const ill = (component, problem) => ({ ...component, ok: false, state: 'unwell', problem });
  expect(deafness([microphone, recognizer, ill(health('history'), 'Locked.')])).toBeUndefined();
  expect(deafness([microphone])).toMatch(/No component names sounds/);
  expect(deafness([ill(recognizer, 'No audio.'), ill(microphone, 'Unplugged.')])).toBe(
    'microphone: Unplugged.',
  );
});

test('a problem of several lines becomes one, whose sentences stay apart', () => {
  expect(asProblem('Cannot record.\n  arecord said: no device\nCheck the cable.')).toBe(
    'Cannot record. arecord said: no device. Check the cable.',
  );
});
