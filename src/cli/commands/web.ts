import type { Command } from 'commander';
import { Configuration } from '../../bus/configuration/configuration.js';
import { startConsole } from '../../console/console.js';
import { openBrowser } from '../../console/open-browser.js';
import type { HearingScopes } from '../../console/protocol.js';
import { parseScope } from '../../event/scope.js';
import { SCOPES } from '../../hearing/scopes.js';
import { transportOptions } from '../../transport/catalog.js';
import type { TransportOptions } from '../../transport/options.js';
import { parseUri } from '../../transport/uri.js';
import { addExamples, numberIn } from '../arguments.js';
import { printLine } from '../output.js';
import { stopSignal, whenAborted } from '../signals.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';
import { addTypeOptions, loadTypes, type TypeOptions } from '../type-options.js';

const SERVER_OPTIONS = ['host', 'port', 'token', 'origins', 'hosts', 'certfile', 'keyfile'] as const;

interface Options extends ToolOptions, TypeOptions, Partial<Record<(typeof SERVER_OPTIONS)[number], string>> {
  segments: string;
  sounds: string;
  onsets: string;
  directions: string;
  watchToken?: string;
  open?: boolean;
}

/** What the flags leave open comes from the configuration of `ws`, or with a certificate of `wss`. */
async function listenOptions(options: Options): Promise<TransportOptions> {
  const given = SERVER_OPTIONS.filter((name) => options[name] !== undefined);
  return transportOptions(
    options.certfile || options.keyfile ? 'wss' : 'ws',
    Object.fromEntries(given.map((name) => [name, String(options[name])])),
    (await Configuration.load()).settings,
  );
}

function hearingScopes(
  uri: string,
  { segments, sounds, onsets, directions }: Options,
): Partial<HearingScopes> {
  const { scope } = parseUri(uri);
  return {
    audio: scope === '/' ? SCOPES.audio : scope,
    segments: [parseScope(segments), SCOPES.tagged],
    sounds: [parseScope(sounds), SCOPES.tags],
    onsets: [parseScope(onsets)],
    directions: parseScope(directions),
  };
}

async function run(tool: Tool, given: string | undefined, options: Options): Promise<void> {
  const uri = given ?? '';
  const stopped = whenAborted(stopSignal());
  const running = await startConsole({
    bus: uri,
    listen: await listenOptions(options),
    watchToken: options.watchToken,
    scopes: hearingScopes(uri, options),
    types: await loadTypes(options),
    ...tool.busOptions,
  });
  try {
    tool.log('info', `serving the console of ${running.busUrls.join(' and ')}; Ctrl-C ends it`);
    printLine(running.url);
    if (options.open) openBrowser(running.url);
    await tool.until(stopped);
  } finally {
    await running.close();
  }
}

export function define(command: Command): void {
  command
    .argument(
      '[uri]',
      `the bus, and as its path the audio scope (default: the configured bus, ${SCOPES.audio})`,
    )
    .option('--open', 'open the page in a browser')
    .option('--host <address>', 'where to listen; beyond loopback it needs a token', 'localhost')
    .option(
      '-p, --port <port>',
      '0 takes any free one',
      numberIn({ min: 0, max: 65_535, integer: true }),
      4444,
    )
    .option('--token <secret>', 'what a page must present; RSB_TRANSPORT_WS_TOKEN is safer')
    .addOption(
      command
        .createOption('--watch-token <secret>', 'a second token, for HTTP clients that may only watch')
        .env('RSB_WEB_WATCH_TOKEN'),
    )
    .option('--origins <list>', 'other pages that may use the WebSocket and HTTP, separated by commas')
    .option('--hosts <list>', 'further names by which browsers reach this machine, separated by commas')
    .option('--certfile <pem>', 'serve HTTPS, which the microphone needs beyond localhost')
    .option('--keyfile <pem>', 'the key of that certificate')
    .option('--segments <scope>', "where each detected sound's audio is published", SCOPES.segments)
    .option('--sounds <scope>', 'where the SoundEvents are published', SCOPES.soundEvents)
    .option('--onsets <scope>', 'where a room model publishes early names', SCOPES.onsets)
    .option('--directions <scope>', 'where a locator publishes its sources', SCOPES.directions);
  asTool(addTypeOptions(command), run);
  addExamples(command, [
    'rsb web --open',
    'rsb run recognizer --model home.model --create & rsb web --open   # teach sounds in the browser',
    'rsb web nats://lab/nao/audio/all/robot7 -I proto',
    'RSB_TRANSPORT_WS_TOKEN=$SECRET rsb web --host 0.0.0.0             # for a tablet',
  ]);
}
