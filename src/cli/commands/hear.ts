import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { checkName } from '../../component/definition.js';
import { addOptions, type OptionSpecs, type OptionValues, valuesOf } from '../../component/options.js';
import { LOG_LEVEL_OPTION } from '../../component/reports.js';
import type { RunningConsole } from '../../console/console.js';
import { openBrowser } from '../../console/open-browser.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { BUILT_IN_OPTIONS, SENSITIVITY_OPTIONS } from '../../hearing/model/options.js';
import { taughtModelPath } from '../../hearing/model/source.js';
import { SCOPES } from '../../hearing/scopes.js';
import { atMost } from '../../schedule.js';
import { BUILT_IN_SOUNDS } from '../../sound/name/built-in/sounds.js';
import { transportOptions } from '../../transport/catalog.js';
import { addExamples } from '../arguments.js';
import { Display } from '../hear/display.js';
import { Ensemble } from '../hear/ensemble.js';
import { printJson, printLine } from '../output.js';
import { exitSoon, stopSignal, whenAborted } from '../signals.js';

const OPTIONS = {
  ...BUILT_IN_OPTIONS,
  list: { type: 'boolean', help: 'print the built-in sounds, and end' },
  model: {
    type: 'string',
    value: 'file',
    help: 'a trained model; if the file is missing, it is made to keep what you teach',
  },
  ...SENSITIVITY_OPTIONS,
  file: {
    type: 'string',
    short: 'f',
    value: 'file',
    help: 'hear a recording instead of the microphone',
    conflicts: ['device', 'url', 'channels'],
  },
  rate: { type: 'number', help: "with -f the speed, where 2 is twice as fast; else the microphone's Hz" },
  device: { type: 'string', value: 'name', help: 'a microphone that "rsb doctor" lists', conflicts: ['url'] },
  channels: { type: 'integer', help: "the microphone's channels (default: 1)" },
  useChannels: { type: 'string', value: 'list', help: 'the channels to hear, counted from 0, such as 0-3,5' },
  url: {
    type: 'string',
    value: '[name=]url',
    multiple: true,
    help: "hear a camera's or another RTSP or HTTP stream instead; repeatable",
  },
  rules: { type: 'string', value: 'file', help: 'act on sounds by these rules' },
  mqtt: { type: 'string', value: 'url', help: 'publish sounds and health to this MQTT broker' },
  web: { type: 'boolean', help: 'also serve the console, and open it in a browser' },
  json: { type: 'boolean', help: 'print one JSON object a sound' },
  bus: {
    type: 'string',
    value: 'uri',
    help: 'the bus to join, or else to serve (default: the configured one)',
  },
  name: { type: 'string', value: 'name', help: 'a name for this place, if several hear on one bus' },
  logLevel: { ...LOG_LEVEL_OPTION, default: 'warn' },
} as const satisfies OptionSpecs;

type Options = OptionValues<typeof OPTIONS>;

/** Seconds. Longer than a component's own, since each chunk costs CPU time and windows come only twice a second. */
const CHUNK = 0.1;
/** Some fifty short sounds. The console keeps the audio of older ones, and sends it with a lesson. */
const RECENT_MIB = 8;
const BROWSER_MS = 15_000;
const CONSOLE_PORT = '4444';

/** On the usual port if that is free, so that a bookmark works. */
async function serveConsole(bus: string, audio: string, { note }: Display): Promise<RunningConsole> {
  const { startConsole } = await import('../../console/console.js');
  const start = (port: string): Promise<RunningConsole> =>
    startConsole({
      bus,
      listen: transportOptions('ws', { port }),
      scopes: { audio },
      onError: ({ message }) => note(message),
    });
  const running = await start(CONSOLE_PORT).catch(() => start('0'));
  note(`The console is at ${running.url}`);
  return running;
}

async function startAudio(ensemble: Ensemble, options: Options, output: string): Promise<void> {
  const { file, rate, device, channels, useChannels, url } = options;
  const given = { output, rate, useChannels, chunk: CHUNK };
  if (file !== undefined) return ensemble.start('player', { ...given, file }, printLine);
  await ensemble
    .start('microphone', { ...given, device, channels, url, reconnect: true }, printLine)
    .catch((cause: unknown) => {
      if (codeOf(cause) !== 'CAPTURE_FAILED' || url.length > 0) throw cause;
      const hint = 'Without a microphone, try a recording with -f FILE, or a camera with --url URL.';
      throw new InputError(`${messageOf(cause)}\n${hint}`, { cause });
    });
}

function greeting({ file, sounds, model }: Options): string {
  const listed = sounds.join(',').replaceAll(/\s*,\s*/g, ', ');
  const path = model ?? taughtModelPath();
  const builtIn = listed.replace(/^all$/, 'all built-in sounds');
  const what = [builtIn, existsSync(path) && `${builtIn ? 'what was taught to' : 'the sounds of'} ${path}`]
    .filter(Boolean)
    .join(' and ');
  return `Listening ${file ? `to ${file} ` : ''}for ${what}. Ctrl-C ends it.`;
}

async function hear(options: Options): Promise<void> {
  const { model, network, sensitivity, rules, mqtt, name, logLevel, bus = '' } = options;
  if (name !== undefined) checkName(name);
  // Each place has its own scopes, so that its rules and its sensors take no other's sounds.
  const own = (scope: string): string => (name === undefined ? scope : `${scope}${name}/`);
  const [audio, input] = [own(SCOPES.audio), own(SCOPES.soundEvents)];
  const isNew = model === undefined || !existsSync(model);
  const sounds = options.sounds.length === 0 && isNew ? ['all'] : options.sounds;
  const display = new Display(audio, options);
  const ensemble = new Ensemble(bus, display.log, (component) => ({
    name: name === undefined ? component : `${component}-${name}`,
    logLevel,
  }));
  const stopped = whenAborted(stopSignal());
  let web: RunningConsole | undefined;

  // In the order against a sound's way, so that none is missed.
  async function run(): Promise<void> {
    const showAlert = (line: string): void => display.note(`alert: ${line.split('\t').slice(1).join(': ')}`);
    if (rules !== undefined)
      await ensemble.start('rules', { file: rules, input, output: own(SCOPES.alerts) }, showAlert);
    if (mqtt !== undefined) await ensemble.start('mqtt', { url: mqtt, robot: name, input }, display.note);
    const results = { output: input, segments: own(SCOPES.segments), onsets: own(SCOPES.onsets) };
    const naming = { model, sounds, network, sensitivity, recent: RECENT_MIB, json: true };
    // The console may stay when a recording has ended.
    const source = { input: audio, occasional: options.file !== undefined };
    await ensemble.start('recognizer', { ...source, ...naming, ...results }, display.sound);
    if (options.web) web = await serveConsole(bus, audio, display);
    // A short recording would be over before the page is there, and leave nothing to teach.
    if (web && openBrowser(web.url) && options.file !== undefined) await atMost(BROWSER_MS, web.watched);
    await display.watch(await ensemble.bus());
    await startAudio(ensemble, options, audio);
    display.note(greeting({ ...options, sounds }));
    await ensemble.ended;
    if (web && options.file !== undefined) {
      display.note('The recording has ended. The console stays until Ctrl-C.');
      await stopped;
    }
  }
  try {
    await Promise.race([run(), stopped]);
  } finally {
    await ensemble.close();
    display.close();
    await web?.close();
    // A download that was interrupted would keep the process.
    exitSoon();
  }
}

function list({ json }: Options): void {
  for (const name of Object.keys(BUILT_IN_SOUNDS).sort())
    json ? printJson({ name, classes: BUILT_IN_SOUNDS[name].classes }) : printLine(name);
}

export function define(command: Command): void {
  addOptions(command, OPTIONS).action(() => {
    const options = valuesOf(command, OPTIONS) as Options;
    return options.list ? list(options) : hear(options);
  });
  addExamples(command, [
    'rsb hear --sounds smoke-alarm,doorbell,dog',
    'rsb hear -f night.flac --rate 20 --json',
    'rsb hear --model home.model --web          # teach it your own sounds',
    'rsb hear --url rtsp://door.local/stream1 --sounds knock --rules rules.yaml',
  ]);
}
