import { type CaptureDevice, findProgram, listDevices } from '../../audio/capture/devices.js';
import type { Microphone } from '../../audio/capture/microphone.js';
import { CAPTURE_PROGRAMS } from '../../audio/capture/programs.js';
import { messageOf } from '../../errors.js';
import { type Finding, findingOf, hint, problem } from './finding.js';
import { type AudioReport, type Listening, SignalCheck } from './signal.js';

export interface Equipment {
  programs: { name: string; path: string | null }[];
  devices: CaptureDevice[];
}

const MOST_REMARKS = 3;
/** Audio that has been absent for this long at the end has stalled. */
const STALLED_MS = 800;

export async function findEquipment(): Promise<Equipment> {
  const programs = CAPTURE_PROGRAMS.map(async (name) => ({ name, path: (await findProgram(name)) ?? null }));
  return { programs: await Promise.all(programs), devices: await listDevices() };
}

function remarkFinding(source: string, line: string): Finding {
  return /overrun|over-run|xrun/i.test(line)
    ? problem('overrun', `Audio was lost, says ${source}: "${line}". Take load off this machine.`)
    : hint('remark', `${source} says: "${line}". Check --rate, --channels and --format against the device.`);
}

/** Records for `seconds`, exactly as the microphone component would. */
export async function checkMicrophone(
  microphone: Microphone,
  seconds: number,
  listening: Listening,
  stop: AbortSignal,
): Promise<AudioReport> {
  const done = new AbortController();
  const remarks = new Set<string>();
  const findings: Finding[] = [];
  let check: SignalCheck | undefined;
  let timer: NodeJS.Timeout | undefined;
  let lastArrival = 0;
  stop.addEventListener('abort', () => done.abort());
  try {
    const onRemark = (line: string): unknown => remarks.size < MOST_REMARKS && remarks.add(line);
    await microphone.open({ signal: done.signal, onRemark });
    timer = setTimeout(() => done.abort(), 1000 * seconds);
    check = new SignalCheck(microphone.source, listening);
    for await (const captured of microphone.blocks()) {
      check.push(captured.block);
      if (!done.signal.aborted) lastArrival = performance.now();
    }
    if (done.signal.aborted && !stop.aborted && performance.now() - lastArrival > STALLED_MS)
      findings.push(
        problem(
          'stalled',
          `No more audio came from ${microphone.source}. Check the cable, and plug the microphone in again.`,
        ),
      );
  } catch (error) {
    findings.push(problem('capture', messageOf(error)));
  } finally {
    clearTimeout(timer);
    done.abort();
  }
  const signal = check?.finish(true);
  if (!signal && findings.length === 0)
    findings.push(problem('capture', `No audio came from ${microphone.source}. Check what feeds it.`));
  const { measuredRate, fault } = microphone.timing;
  if (fault) findings.push(findingOf(fault));
  if (findings.every(({ kind }) => kind !== 'capture'))
    findings.push(...[...remarks].map((line) => remarkFinding(microphone.source, line)));
  return { signal: signal && { ...signal, measuredRate }, findings };
}
