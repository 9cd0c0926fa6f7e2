// One item of a rule's "do".
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { basename } from 'node:path';
import { parseCallTarget } from '../bus/rpc/call-target.js';
import { decodeUtf8 } from '../bytes.js';
import { InputError } from '../errors.js';
import { parseScope } from '../event/scope.js';
import type { YamlField } from '../files/yaml-field.js';
import { alertToJson } from '../hearing/sound-reports.js';
import { FUNDAMENTAL } from '../payload/fundamental.js';
import { Alert, bundledTypes } from '../payload/generated/messages.js';
import { encodeMessageText } from '../payload/text/message-text.js';
import { type Payload, parsePayload } from '../payload/text/parse-payload.js';
import { hideSecrets } from '../transport/secrets.js';
import { type Action, call, type Perform, post, publish, run, type Template } from './actions.js';
import { aSpan, type Values } from './values.js';

const PLACEHOLDER = /\{\{(\w+)\}\}|(?<!\$)\{(\w+)\}/g;
const FIELDS = Alert.reflection.fieldsArray.map(({ name }) => name);
const LITERAL = /^(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?)$/;
const WORD = /(?:"[^"]*"|'[^']*'|[^\s"'])+|["']/g;
const SHELL = /^(?:(?:ba|da|z|k|a|c|tc|fi)?sh|cmd|powershell|pwsh)(?:\.exe)?$/i;
const MAX_TIMEOUT_MS = 86_400_000;

const placeholdersIn = (text: string): string[] =>
  [...text.matchAll(PLACEHOLDER)].flatMap(([, , name]) => name ?? []);

function template(text: string, encode = (value: string): string => value): Template<string> {
  const unknown = placeholdersIn(text).find((name) => !FIELDS.includes(name));
  if (unknown) {
    throw new InputError(
      `An alert has no {${unknown}}. Use one of ${FIELDS.join(', ')}, or write {{${unknown}}} for the text itself.`,
    );
  }
  return (alert) =>
    text.replace(PLACEHOLDER, (_, literal?: string, name = '') =>
      literal ? `{${literal}}` : encode(String(alertToJson(alert)[name] ?? '')),
    );
}

function textPayload(text: string): Template<Payload> {
  const fill = template(text);
  return (alert) => ({ wireSchema: 'utf-8-string', bytes: FUNDAMENTAL['utf-8-string'].encode(fill(alert)) });
}

/** As "rsb call" takes it. It is parsed before a label is put in, so a quote in that changes nothing. */
function payload(text: string): Template<Payload> {
  const parsed = parsePayload(text);
  const { wireSchema } = parsed;
  if (parsed.form === 'value')
    return wireSchema === 'utf-8-string' ? textPayload(decodeUtf8(parsed.bytes)) : () => parsed;
  const type = bundledTypes.find((each) => each.wireSchema === wireSchema);
  if (parsed.form === 'external' || !type || placeholdersIn(text).length > 0) {
    throw new InputError(
      'A rule sends no file, no message of your own types, and no message with {…} in it. Run "rsb call" or "rsb send" for those.',
    );
  }
  const bytes = encodeMessageText(type.reflection, parsed.text, parsed.start);
  return () => ({ wireSchema, bytes });
}

function json(field: YamlField, values: Values): Template<unknown> {
  if (field.isList) {
    const items = field.items().map((item) => json(item, values));
    return (alert) => items.map((item) => item(alert));
  }
  if (field.isMap) {
    const entries = [...field.entries()].map(([key, value]) => {
      // YAML takes {sound} for a map with one key.
      if (value.isEmpty && FIELDS.includes(key)) throw value.error(`Put "{${key}}" in quotes.`);
      return [key, json(value, values)] as const;
    });
    return (alert) => Object.fromEntries(entries.map(([key, value]) => [key, value(alert)]));
  }
  if (field.isPlain && LITERAL.test(field.text())) return () => JSON.parse(field.text());
  return values.read(field, template);
}

function address(text: string): Template<URL> {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new InputError('"post" needs a URL that begins with http:// or https://.');
  if (placeholdersIn(text.split('?')[0]).length > 0)
    throw new InputError(
      'In a URL, {…} can stand only after the "?", so that a label cannot change where it leads.',
    );
  const fill = template(text, (value) => new URLSearchParams({ value }).toString().slice('value='.length));
  return (alert) => new URL(fill(alert));
}

function header(name: string, value: string): string {
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  } catch {
    throw new InputError(
      `The header "${name}" has a character that HTTP does not allow. Use ASCII, on one line.`,
    );
  }
  if (placeholdersIn(value).length > 0) throw new InputError('A header cannot hold {…}. Put that in "body".');
  return value;
}

/** Splits a line at spaces outside quotes, before anything is put in. */
function wordsOf(field: YamlField): string[] {
  return (field.text().match(WORD) ?? []).map((word) => {
    if (/^["']$/.test(word)) throw field.error('A quote is not closed. Close it, or write "run" as a list.');
    if (/[|&;<>`]|\$(?!\{|\$\{)|^~/.test(word.replace(/"[^"]*"|'[^']*'/g, '')))
      throw field.error(
        `No shell reads "run", so "${word}" would be only text. Put it in quotes, or run a script.`,
      );
    return word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2');
  });
}

function command(field: YamlField, values: Values): Template<string>[] {
  const written = field.isList ? field.items().map((item) => item.text()) : wordsOf(field);
  if (!written[0]) throw field.error('"run" is empty. Name a program.');
  const shell = written.findIndex((word) => SHELL.test(basename(word)));
  const flag = written.findIndex(
    (word, index) => shell >= 0 && index > shell && /^(-\w*c|\/c|-command)$/i.test(word),
  );
  if (
    placeholdersIn(written[0]).length > 0 ||
    (flag > 0 && placeholdersIn(written[flag + 1] ?? '').length > 0)
  ) {
    throw field.error(
      'A label must not become a program or a part of a shell script. Give {…} as an argument of its own, or read "$ALERT_SOUND" in the script.',
    );
  }
  return written.map((word) => values.read(field, template, word));
}

interface Kind {
  readonly settings: readonly string[];
  read(field: YamlField, settings: Map<string, YamlField>, values: Values, timeout?: number): Perform;
}

const KINDS: Record<string, Kind> = {
  call: {
    settings: ['timeout'],
    read: (field, _, values, timeout) =>
      values.read(field, (text) => {
        if (!text.trim().startsWith('/'))
          throw new InputError('Write a call as /scope/method(ARGUMENT). For another bus, run "rsb call".');
        const { serverScope, method, argument } = parseCallTarget(text);
        return call(serverScope, method, payload(argument), timeout);
      }),
  },
  publish: {
    settings: ['data'],
    read(field, settings, values) {
      const [scope, data] = [values.read(field, parseScope), settings.get('data')];
      if (!data)
        return publish(scope, (alert) => ({ wireSchema: Alert.wireSchema, bytes: Alert.encode(alert) }));
      if (data.isMap)
        throw data.error('"data" must be a single value. Put text that begins with { in quotes.');
      const isText = !(data.isPlain && LITERAL.test(data.text())) && !/^(pb:|$)/.test(data.text());
      return publish(scope, values.read(data, isText ? textPayload : payload));
    },
  },
  post: {
    settings: ['headers', 'body', 'timeout'],
    read(field, settings, values, timeout) {
      const body = settings.get('body');
      const headers = [...(settings.get('headers')?.entries() ?? [])].map(([name, value]) => [
        name.toLowerCase(),
        values.read(value, (text) => header(name, text)),
      ]);
      const content = body ? json(body, values) : alertToJson;
      return post(values.read(field, address), content, Object.fromEntries(headers), timeout);
    },
  },
  run: {
    settings: ['timeout'],
    read: (field, _, values, timeout) => run(command(field, values), values.folder, timeout),
  },
};

/** A webhook's path is often its password, and so may a program's arguments be. */
function nameOf(kind: string, field: YamlField): string {
  const text = hideSecrets(field.items()[0].text().trim());
  const shown = { post: /^(?:\w+:\/\/)?[^/?#]*/, run: field.isList ? /.*/ : /\S*/ }[kind]?.exec(text)?.[0];
  return `${kind} ${(shown ?? text).slice(0, 100)}`;
}

export function readAction(item: YamlField, values: Values): Action {
  const kinds = item.isMap ? [...item.entries().keys()].filter((key) => Object.hasOwn(KINDS, key)) : [];
  if (kinds.length !== 1)
    throw item.error('Begin each action with "- " and exactly one of call:, publish:, post: and run:.');
  const [kind] = kinds;
  const settings = item.entries([kind, ...KINDS[kind].settings]);
  const [field, limit] = [settings.get(kind) as YamlField, settings.get('timeout')];
  const timeout = limit && values.checked(limit, aSpan());
  if (limit && Number(timeout) > MAX_TIMEOUT_MS) throw limit.error('"timeout" can be a day at most.');
  const perform = KINDS[kind].read(field, settings, values, timeout);
  return { name: nameOf(kind, field), perform };
}
