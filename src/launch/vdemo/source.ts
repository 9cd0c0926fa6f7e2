import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { codeOf, InputError } from '../../errors.js';
import { packagePath } from '../../files/package.js';
import { atMost } from '../../schedule.js';
import type { Environment } from '../plan.js';

const SOURCING_MS = 60_000;
const MAX_REMARKS = 4096;
const RESAVE = 'Save it as UTF-8 without a byte-order mark and with LF line ends; dos2unix does that.';
/** bash's complaint about such a file, in any language. A carriage return alone may be from ssh or curl. */
const MISREAD = /^(.+?): \S+ \d+ ?:.*(?:\\r'|\r|\\357\\273\\277|\ufeff)/m;

/** Refuses a script that bash would misread. */
export function checkSavedForBash(bytes: Buffer, path: string): void {
  const fault =
    (bytes.includes(0) && 'is UTF-16, or not text') ||
    (bytes.toString('hex', 0, 3) === 'efbbbf' && 'begins with a byte-order mark') ||
    (/^[^\n]*\r/.test(bytes.toString('latin1')) && 'has Windows (CRLF) or old Mac line ends') ||
    (bytes.includes('\r\n') && 'has some Windows (CRLF) line ends');
  if (fault) throw new InputError(`${path} ${fault}, which bash cannot read. ${RESAVE}`);
}

/** Has bash source the master. Gives its variables, and what bash or the master printed on stderr. */
export async function sourceMaster(
  path: string,
  env: Environment,
): Promise<{ variables: Environment; remarks: string }> {
  const bash = spawn('bash', [packagePath('shell/vdemo_read_master.sh')], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    timeout: SOURCING_MS,
    killSignal: 'SIGKILL',
  });
  const [stderr, results] = [bash.stdio[2], bash.stdio[3]] as Readable[];
  let remarks = '';
  let report = '';
  stderr.setEncoding('utf8').on('data', (text) => {
    remarks = (remarks + text).slice(-MAX_REMARKS);
  });
  results.setEncoding('utf8').on('data', (text) => {
    report += text;
  });
  const closed = once(bash, 'close').catch(() => {});
  const [status] = await once(bash, 'exit').catch((error: unknown) => {
    throw codeOf(error) === 'ENOENT'
      ? new InputError(`${path} is a vdemo master, which needs bash. Install it.`)
      : error;
  });
  // Something that the master put in the background may hold the pipes open.
  await atMost(500, closed);
  for (const stream of [stderr, results]) stream.destroy();

  const culprit = MISREAD.exec(remarks)?.[1];
  if (culprit || /(?:^|\0)VDEMO_\w+=[^\0]*\r/.test(report)) {
    const file = culprit ?? `A file that ${path} sources`;
    throw new InputError(`${file} has Windows (CRLF) line ends or a byte-order mark. ${RESAVE}`);
  }
  if (!report.endsWith('\0\0') || /: line \d+: (?:syntax error|unexpected EOF)/.test(remarks)) {
    const cause =
      status === null ? `was still running after ${SOURCING_MS / 1000} s` : 'did not run to its end';
    throw new InputError(`${path} ${cause}.${remarks && `\n${remarks.trim()}`}`);
  }
  const pairs = report
    .slice(0, -2)
    .split('\0')
    .map((pair) => pair.split(/=(.*)/s, 2));
  return { variables: Object.fromEntries(pairs), remarks: remarks.trim() };
}
