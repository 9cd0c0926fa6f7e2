import { codeOf } from '../errors.js';
import { showNoticesWith } from '../files/notice.js';
import { type CommandGroup, dispatch, type LoadCommand } from './dispatch.js';
import { printNote, reportFailure } from './output.js';

const rsb: CommandGroup = {
  summary: "A robotics component bus that speaks RSB, and a robot's sense of hearing.",
  commands: {
    hear: 'name everyday sounds from the microphone, without training',
    demo: 'train on a soundbank, play a scene onto the bus and name its sounds',
    sound: 'train, evaluate and apply sound models',
    run: 'run one component of the hearing pipeline',
    history: 'list and count the sounds that were heard',
    rules: 'check rules, and try them on a recording or a history',
    health: 'say whether every component is well, and if not, why',
    doctor: 'find out why the robot hears nothing',
    launch: 'start, watch and stop a whole system',
    web: 'serve the console in a browser',
    call: 'call a method and print its result',
    param: "list, read and set a running component's parameters",
    send: 'publish one event',
    logger: 'print events as they arrive',
    introspect: 'list the hosts, processes and participants on a bus',
    info: 'show the effective configuration and where it comes from',
    server: 'run a bus server',
    bridge: 'forward events between buses',
    discover: 'list the buses announced on the local network',
    types: 'turn .proto files into a typed module',
    record: 'write events to a file',
    replay: 'publish the events of a recording again',
    recording: 'summarise a recording or export from it',
  },
};

/** Runs the command that the process's arguments name. */
export function runProgram(load: LoadCommand): void {
  // A reader such as `head` that has seen enough is not a failure.
  process.stdout.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') reportFailure(error);
    process.exit();
  });
  showNoticesWith(printNote);
  dispatch(load, rsb, [], process.argv.slice(2)).catch(reportFailure);
}
