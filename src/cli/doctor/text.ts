// The doctor's report for a person.
import type { HealthJson } from '../../component/health/verdict.js';
import { escapeControls } from '../../printable.js';
import { printLine } from '../output.js';
import { counted } from '../sound/tables.js';
import { table } from '../tools/screen.js';
import type { BusReport } from './bus.js';
import type { Finding } from './finding.js';
import type { Equipment } from './microphone.js';
import type { AudioReport, SignalReport } from './signal.js';

function printSection(title: string, lines: readonly string[]): void {
  printLine(escapeControls(title));
  for (const line of lines.flatMap((text) => text.split('\n'))) printLine(`  ${escapeControls(line)}`);
  printLine('');
}

const decibels = (level: number): string => (Number.isFinite(level) ? `${level.toFixed(1)} dB` : 'none');

const findingLines = (findings: readonly Finding[]): string[] =>
  findings.map(({ severity, message }) => `${severity === 'problem' ? 'Problem' : 'Hint'}: ${message}`);

function signalLines(signal: SignalReport): string[] {
  const { source, seconds, rate, measuredRate, channels, levels, claps = [], findings } = signal;
  const measured = measuredRate === undefined ? '' : ` (${measuredRate} Hz by the clock)`;
  const rows = levels.map(({ channel, rms, peak, offset }) => [
    String(channel),
    decibels(rms),
    decibels(peak),
    offset.toFixed(4).replace(/^-(?=[0.]*$)/, ''),
  ]);
  return [
    `${source}: ${seconds.toFixed(1)} s at ${rate} Hz${measured}, ${counted(channels, 'channel')}`,
    ...table([['Channel', 'Level', 'Peak', 'Offset'], ...rows], [0, 1, 2, 3]),
    ...claps.map(({ side, heard }) => `The clap at ${side}° was heard at ${heard}°.`),
    ...findingLines(findings),
  ];
}

export function printEquipment({ programs, devices }: Equipment): void {
  printSection('Capture programs', table(programs.map(({ name, path }) => [name, path ?? 'not installed'])));
  const none = process.platform === 'linux' ? 'None was found.' : 'They can be listed only on Linux.';
  printSection(
    'Devices, for --device',
    devices.length > 0 ? table(devices.map(({ name, description }) => [name, description])) : [none],
  );
}

export function printAudio(title: string, { signal, findings }: AudioReport): void {
  printSection(title, [...(signal ? signalLines(signal) : []), ...findingLines(findings)]);
}

/** A line a component. The host shows only where there are several. */
export function healthLines(components: readonly HealthJson[]): string[] {
  const hosts = new Set(components.flatMap(({ host }) => host ?? []));
  const where = (host: string | null): string[] => (hosts.size > 1 ? [host ?? ''] : []);
  return table(
    components.map(({ name, host, state, problem }) => [name, ...where(host), state, problem ?? '']),
  );
}

export function printBus(bus: BusReport): void {
  const { urls, answers, scope, listeners, streams, components, findings } = bus;
  const name = urls.length > 0 ? `The bus at ${urls.join(' and ')}` : 'The bus';
  const audience = `${counted(listeners, 'process', 'processes')} listening to ${scope}`;
  printSection('Bus', [
    answers ? `${name} answers, with ${audience}.` : `${name} does not answer.`,
    ...healthLines(components.map((component) => ({ ...component, problem: null }))),
    ...streams.flatMap(signalLines),
    ...findingLines(findings),
  ]);
}
