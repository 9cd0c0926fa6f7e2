import type { ObservedHost, ObservedParticipant, ObservedProcess } from '../../bus/introspection/model.js';
import { formatTime } from '../../payload/text/time.js';
import { escapeControls } from '../../printable.js';

interface Branch {
  readonly title: string;
  readonly details?: string;
  readonly children: readonly Branch[];
}

const MAX_COMMAND_LINE = 200;

const joined = (parts: (string | undefined)[], separator = ', '): string =>
  parts.filter(Boolean).join(separator);

function timing({ clockOffset, latency }: ObservedHost | ObservedProcess): string | undefined {
  if (clockOffset === undefined || latency === undefined) return undefined;
  return `clock offset ${clockOffset < 0 ? '' : '+'}${clockOffset.toFixed(3)} ms, latency ${latency.toFixed(3)} ms`;
}

/** One whose parent is not known, or not yet, stands at the top. */
function participantBranches(participants: readonly ObservedParticipant[]): Branch[] {
  const branches = new Map(
    participants.map(({ id, kind, scope, type, warning }) => [
      id,
      {
        title: joined([kind, scope, type, id], '  '),
        details: warning && `warning: ${warning}`,
        children: [] as Branch[],
      },
    ]),
  );
  return participants.flatMap(({ id, parent = '' }) => {
    const branch = branches.get(id) as Branch;
    return parent !== id && branches.get(parent)?.children.push(branch) ? [] : [branch];
  });
}

function processBranch(process: ObservedProcess): Branch {
  const { id, displayName, programName, state, user, rsbVersion, startTime } = process;
  const line = joined([programName, ...process.arguments], ' ');
  const command = line.length > MAX_COMMAND_LINE ? `${line.slice(0, MAX_COMMAND_LINE)}…` : line;
  const started = `started ${formatTime(startTime).replace(/\.\d+/, '')}`;
  return {
    title: joined([`process ${id}`, displayName, command], '  '),
    details: joined([state, timing(process), started, user && `user ${user}`, rsbVersion]),
    children: participantBranches(process.participants),
  };
}

function hostBranch(host: ObservedHost): Branch {
  return {
    title: `host ${host.hostname}`,
    details: joined([timing(host), joined([host.softwareType, host.softwareVersion], ' '), host.machineType]),
    children: host.processes.map(processBranch),
  };
}

function linesOf({ title, details, children }: Branch): string[] {
  const below = children.flatMap((child, position) => {
    const [first, further] = position === children.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return linesOf(child).map((line, index) => (index === 0 ? first : further) + line);
  });
  return [title, ...(details ? [`${children.length > 0 ? '│' : ' '} ${details}`] : []), ...below];
}

/** Hosts, their processes and their participants as lines for a terminal. */
export function objectTree(hosts: readonly ObservedHost[]): string[] {
  return hosts.flatMap((host) => linesOf(hostBranch(host))).map(escapeControls);
}
