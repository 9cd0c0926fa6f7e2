// biome-ignore-all lint/suspicious/noTemplateCurlyInString: rules files refer to variables in this way
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { InputError } from '../../src/errors.js';
import { describe } from '../../src/rules/rule.js';
import { parseRules } from '../../src/rules/rules-file.js';

const withWhen = (when) => `rules:\n  - name: a\n    when: { ${when} }\n`;
const withAction = (action) => `${withWhen('sound: x')}    do:\n      - ${action}\n`;
const parse = (text) => parseRules(text, 'r.yaml');

test.for([
  ['sound: [dog, cat], count: 3, within: 90 seconds', 'dog or cat 3 times within 90 s'],
  [
    'level: -20 dB, source: /a/b, time: 22:00 - 6:30',
    'any sound, at -20 dB or louder, on /a/b/, between 22:00 and 06:30',
  ],
  ['absent: any, for: 1h30m, direction: Front', 'no sound for 90 min, from -45° to 45°'],
  ['unwell: microphone, for: 1m', 'microphone is unwell for 1 min'],
  ['sound: 007, confidence: .5', '007, at least 50% sure'],
])('"%s" is understood', ([when, words]) => {
  expect(describe(parse(withWhen(when)).rules[0])).toBe(words);
});

test.for([
  ['', /^r.yaml:1: List the rules/],
  ['rules:\n', /^r.yaml:1: List the rules/],
  ['rules:\n  - name: a\n', /^r.yaml:2: Each rule needs/],
  [`${withWhen('sound: x')}  - { name: a, when: { sound: y } }`, /^r.yaml:4: Two rules are named "a"/],
  [`${withWhen('sound: x')}    cooldwn: 1m`, /^r.yaml:4: .*no setting "cooldwn"/],
  [withWhen('sound: x, for: 5'), /^r.yaml:3: "for" must be a length of time with its unit/],
  [withWhen('sound: x, count: 3'), /"count" and "within" go together/],
  [withWhen('sound: x, within: 3s'), /"count" and "within" go together/],
  [withWhen('sound: x, count: 2.5, within: 3s'), /whole number/],
  [withWhen('sound: x, for: 1s, count: 2, within: 3s'), /either "for" or "count"/],
  [withWhen('sound: x, absent: y'), /"absent" cannot go with "sound"/],
  [withWhen('absent: y'), /"absent" needs "for"/],
  [withWhen('confidence: 0.5'), /needs one of: sound/],
  [withWhen('sound: x, confidence: 80'), /from 0 to 1/],
  [withWhen('level: 70'), /negative number/],
  [withWhen('sound: x, time: 10pm-6am'), /24-hour clock/],
  [withWhen('sound: x, direction: 90'), /front, left, back, right/],
  [withWhen('sound: []'), /"sound" is empty/],
  [withAction('email: me'), /^r.yaml:5: .*exactly one of call/],
  [withAction('call: /robot/stop'), /^r.yaml:5: .*parentheses/],
  [withAction('call: /a/b(#P"/etc/hostname")'), /sends no file/],
  [withAction('call: /a/b("{sond}")'), /no \{sond\}/],
  [withAction('post: 127.0.0.1/hook'), /begins with http/],
  [withAction('post: http://127.0.0.1/{sound}'), /only after the "\?"/],
  [
    withAction('post: http://127.0.0.1/${RULES_TEST_UNSET}'),
    /no variable "RULES_TEST_UNSET". Set it in the environment/,
  ],
  [withAction('{ post: http://127.0.0.1/, body: { text: {sound} } }'), /Put "\{sound\}" in quotes/],
  [withAction('run: echo {sound} > log.txt'), /No shell reads "run"/],
  [withAction('run: "{sound} now"'), /must not become a program/],
  [
    withAction('run: [/bin/bash, -lc, "echo {sound}"]'),
    /must not become a program or a part of a shell script/,
  ],
])('a mistake is refused with its line and remedy: %j', ([text, message]) => {
  expect(() => parse(text)).toThrow(message);
});

test('no error and no name of an action holds a secret', () => {
  vi.stubEnv('RULES_TEST', 'open"sesame');
  expect(() => parse(withAction('call: /a/b(${RULES_TEST})'))).toThrow(
    /^r.yaml:5: "call" is not valid with its variables/,
  );
  const nameOf = (action) => parse(withAction(action)).rules[0].actions[0].name;
  expect(
    ['post: http://me:sesame@127.0.0.1:1/sesame?a=${RULES_TEST}', 'run: notify --key sesame'].map(nameOf),
  ).toEqual(['post http://***@127.0.0.1:1', 'run notify']);
  vi.unstubAllEnvs();
});

test('a damaged file gives rules or an InputError with a line', () => {
  const whole = `${withAction('post: http://127.0.0.1/?a={sound}')}        body: { a: [1, "{rule}"] }\n      - run: a "b c"\n      - call: /a/b("c")\n      - { publish: /a, data: 1 }\n`;
  const piece = fc.constantFrom('', ...'{}[]:,"\'-$#& \n', 'null', '\\ud800');
  fc.assert(
    fc.property(fc.nat(whole.length), fc.nat(12), piece, (at, length, text) => {
      try {
        parse(whole.slice(0, at) + text + whole.slice(at + length)).rules.map(describe);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).toMatch(/^r.yaml:\d+: /);
      }
    }),
    { numRuns: 100 },
  );
});
