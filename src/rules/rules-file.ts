import { aWrittenNumber, type Kind, type NumberRange } from '../checks.js';
import { InputError } from '../errors.js';
import { parseScope } from '../event/scope.js';
import { readTextFile } from '../files/text.js';
import { YamlField } from '../files/yaml-field.js';
import { readAction } from './read-action.js';
import { ANY, type Condition, type Rule } from './rule.js';
import { MAX_COUNT } from './triggers.js';
import { aSpan, Values } from './values.js';

export interface RulesFile {
  readonly rules: readonly Rule[];
  /** Takes the file's secrets out of a text that is to be shown. */
  hide(text: string): string;
}

const MAX_RULES = 1000;
const MAX_NAME = 200;
/** A system is unwell for a moment whenever it starts or stops. */
const UNWELL_MS = 5000;
const NARROWING = ['level', 'confidence', 'source', 'direction', 'time'];
/** What can stand beside each kind of condition. */
const SETTINGS = {
  sound: ['for', 'gap', 'count', 'within', ...NARROWING],
  absent: ['for', ...NARROWING],
  unwell: ['for', 'time'],
};
const KINDS = Object.keys(SETTINGS) as Condition['kind'][];
const SIDES: Record<string, [number, number]> = {
  front: [-45, 45],
  left: [45, 135],
  back: [135, 225],
  right: [-135, -45],
};
const CLOCK = String.raw`(\d\d?):([0-5]\d)`;
const TIME_OF_DAY = new RegExp(`^${CLOCK} ?(?:-|–|to) ?${CLOCK}$`);

function nameIn(text: string): string {
  const name = text.trim().normalize();
  if (name !== '' && name.length <= MAX_NAME && !/\p{Cc}/u.test(name)) return name;
  throw new InputError(`A name must have 1 to ${MAX_NAME} characters, on one line.`);
}

/** `unit` may follow the number. */
const aFigure = (expected: string, range: NumberRange, unit: RegExp): Kind<number> => ({
  expected,
  read: (text) => aWrittenNumber(range).read(String(text).replace(unit, '').replace('−', '-')),
});

const A_LEVEL = aFigure(
  'decibels below full scale, a negative number such as -20',
  { min: -200, max: 0 },
  / ?dB(FS)?$/i,
);
const AN_ANGLE = aFigure('degrees', { min: -360, max: 360 }, / ?°$/);

const A_TIME_OF_DAY: Kind<[number, number]> = {
  expected: 'two different times on the 24-hour clock, such as 22:00-06:30',
  read(text) {
    const [, fromHour, fromMinute, toHour, toMinute] = (TIME_OF_DAY.exec(String(text)) ?? []).map(Number);
    const [from, to] = [60 * fromHour + fromMinute, 60 * toHour + toMinute];
    return from < 1440 && to <= 1440 && from !== to ? [from, to] : undefined;
  },
};

function direction(field: YamlField, values: Values): [number, number] {
  const expected = 'front, left, back, right, or degrees counter-clockwise such as [-30, 30]';
  const side = field.isList || field.isMap ? '' : values.read(field, (text) => text.trim().toLowerCase());
  if (Object.hasOwn(SIDES, side)) return SIDES[side];
  const ends = field.isList ? field.items().map((end) => values.checked(end, AN_ANGLE)) : [];
  if (ends.length === 2 && ends[0] !== ends[1]) return [ends[0], ends[1]];
  throw field.error(`"direction" must be ${expected}.`);
}

function several(field: YamlField, values: Values, parse: (text: string) => string): string[] {
  const items = field.items().map((item) => values.read(item, parse));
  if (items.length === 0)
    throw field.error(`${field.name} is empty. Give a value, or a list such as [a, b].`);
  return items;
}

function condition(field: YamlField, values: Values): Condition {
  const entries = field.entries([...KINDS, ...SETTINGS.sound]);
  const has = (key: string): boolean => entries.has(key);
  const [kind = 'sound'] = KINDS.filter(has);
  const mistake = (key: string, message: string): InputError => (entries.get(key) ?? field).error(message);
  const stray = [...entries.keys()].find((key) => key !== kind && !SETTINGS[kind].includes(key));
  if (stray) throw mistake(stray, `"${stray}" cannot go with "${kind}". Remove one.`);
  if (!has(kind) && !has('level')) throw field.error('"when" needs one of: sound, level, absent, unwell.');
  if (kind === 'absent' && !has('for'))
    throw mistake(kind, '"absent" needs "for", as in { absent: speech, for: 12h }.');
  if (has('for') && has('count'))
    throw mistake('count', 'A rule has either "for" or "count". Make it two rules.');
  if (has('gap') && !has('for'))
    throw mistake('gap', '"gap" needs "for", as in { sound: baby-cry, for: 1m, gap: 15s }.');
  const read = <Value>(key: string, parse: (value: YamlField) => Value): Value | undefined => {
    const value = entries.get(key);
    return value && parse(value);
  };
  const check = <Value>(key: string, allowed: Kind<Value>): Value | undefined =>
    read(key, (value) => values.checked(value, allowed));
  const usualLength = kind === 'unwell' ? UNWELL_MS : undefined;
  const when: Condition = {
    kind,
    names: read(kind, (value) => several(value, values, nameIn)) ?? [ANY],
    for: check('for', aSpan(kind === 'unwell' ? 0 : 1)) ?? usualLength,
    gap: check('gap', aSpan(0)),
    count: check('count', aWrittenNumber({ min: 1, max: MAX_COUNT, integer: true })),
    within: check('within', aSpan()),
    level: check('level', A_LEVEL),
    confidence: check('confidence', aWrittenNumber({ min: 0, max: 1 })),
    source: read('source', (value) => several(value, values, parseScope)),
    direction: read('direction', (value) => direction(value, values)),
    time: check('time', A_TIME_OF_DAY),
  };
  const isHalf = has('within') ? !has('count') : (when.count ?? 1) > 1;
  if (isHalf)
    throw mistake(
      'count',
      '"count" and "within" go together, as in { sound: knock, count: 3, within: 10s }.',
    );
  return when;
}

function rule(field: YamlField, values: Values, taken: Set<string>): Rule {
  const entries = field.entries(['name', 'when', 'cooldown', 'do']);
  const [nameField, when, cooldown, actions] = ['name', 'when', 'cooldown', 'do'].map((key) =>
    entries.get(key),
  );
  if (!nameField || !when) throw field.error('Each rule needs a "name" and a "when".');
  const name = nameField.locating(() => nameIn(nameField.text()));
  if (taken.has(name)) throw nameField.error(`Two rules are named "${name}". Rename one.`);
  taken.add(name);
  return {
    name,
    when: condition(when, values),
    cooldown: cooldown ? values.checked(cooldown, aSpan(0)) : 0,
    actions: actions?.items().map((item) => readAction(item, values)) ?? [],
  };
}

/** Every error is an InputError that begins with `path` and the line. */
export function parseRules(text: string, path: string): RulesFile {
  const root = YamlField.parse(text, path);
  const templates = [...root.entries().keys()].filter((key) => key.startsWith('x-'));
  const list = root.entries(['rules', ...templates]).get('rules');
  // An editor empties a file before it writes it, and that must not switch the rules off.
  if (!list?.isList)
    throw (list ?? root).error('List the rules under "rules:", each beginning with "- name:".');
  if (list.items().length > MAX_RULES) throw list.error(`There are more than ${MAX_RULES} rules. Use fewer.`);
  const [values, taken] = [new Values(path), new Set<string>()];
  return { rules: list.items().map((item) => rule(item, values, taken)), hide: (text) => values.hide(text) };
}

export const loadRules = async (path: string): Promise<RulesFile> =>
  parseRules(await readTextFile(path), path);
