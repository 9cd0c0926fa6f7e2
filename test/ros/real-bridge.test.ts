// ROSBRIDGE_PREFIX names a ROS 1 install space, laid out like /opt/ros/noetic, with rosbridge_server, rosapi,
// audio_common_msgs and naoqi_bridge_msgs. The master and the bridge listen on every interface, so they run
// on a network of their own.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { train } from '../../src/sound/train/train.js';
import { QUICK_RECIPE, saved } from '../components/support.js';
import { scratchFolder } from '../support/folders.js';
import { needPeer, needProgram, needShared } from '../support/needs.js';
import { privateNetwork } from '../support/network.js';
import { jsonLines, PROJECT, rsb } from '../support/processes.js';
import { until } from '../support/waiting.js';

const SPEED = '8';
const PATIENCE = 300_000;

async function rosRobot(context, prefix, machine) {
  const env = {
    ROS_MASTER_URI: 'http://127.0.0.1:11311',
    ROS_IP: '127.0.0.1',
    ROS_HOME: scratchFolder(),
    ROS_PACKAGE_PATH: join(prefix, 'share'),
    PYTHONPATH: join(prefix, 'lib/python3/dist-packages'),
    PYTHONUNBUFFERED: '1',
  };
  const python = (...args) => machine.start('/usr/bin/python3', args, { env });
  const [master, rostopic, rosservice] = ['rosmaster', 'rostopic', 'rosservice'].map((name) =>
    needProgram(context, name),
  );
  python(master, '--core');
  python(join(prefix, 'lib/rosapi/rosapi_node'));
  await until(async () => (await python(rosservice, 'list').exited).stdout.includes('/rosapi/topics'));
  return {
    python,
    startBridge: () => python(join(prefix, 'lib/rosbridge_server/rosbridge_websocket')),
    publish: (...args) => python(rostopic, 'pub', '-1', ...args).exited,
  };
}

test.for(['naoqi', 'capture'])(
  'real sounds from %s are named through the real rosbridge as from the file, also after it restarts',
  { timeout: 2 * PATIENCE },
  async (driver, context) => {
    const prefix = needPeer(context, 'ROSBRIDGE_PREFIX');
    const scene = needShared(context, 'data/scenes/office-20db.wav');
    const model = await saved(
      await train(needShared(context, 'data/office'), { recipe: QUICK_RECIPE, threads: 0, cache: false }),
    );
    const expected = jsonLines((await rsb(['sound', 'recognize', '--model', model, scene, '--json'])).stdout);
    expect(expected.length).toBeGreaterThan(30);

    const network = privateNetwork(context);
    const [robot, computer] = [network.machine().plug(), network.machine().plug()];
    const ros = await rosRobot(context, prefix, robot);
    await computer.startRsb('run', 'recognizer', '--model', model).printed(/running/);
    const link = computer.startRsb(
      'run',
      'ros',
      '--url',
      `ws://${robot.address}:9090`,
      '--frame',
      'Head',
      '--timeout',
      '600',
    );
    await link.printed(/nothing listens there/);
    const first = ros.startBridge();
    await link.printed(/no audio topic yet/);
    const node = ros.python(join(PROJECT, 'test/ros/robot.py'), scene, driver, SPEED);
    const heard = (topic) =>
      jsonLines(node.stdout.slice(0, node.stdout.lastIndexOf('\n') + 1))
        .filter((line) => line.topic === topic)
        .map(({ data }) => data);

    async function play(lap) {
      node.child.stdin.write('\n');
      const count = (lap + 1) * expected.length;
      const isDone = () =>
        heard('end').length > lap && heard('event').length >= count && heard('sound').length >= count;
      await until(
        isDone,
        () => `all sounds in:\n${node.stdout.slice(-500)}${node.stderr}${link.stderr}`,
        PATIENCE,
      );
      const events = heard('event')
        .slice(lap * expected.length)
        .map((text) => JSON.parse(text));
      expect(heard('sound').slice(lap * expected.length)).toEqual(expected.map(({ label }) => label));
      const since = ({ time }) => (Date.parse(time) - Date.parse(events[0].time)) / 1000;
      expect(events.map((event) => [event.confidence, event.duration, since(event)])).toEqual(
        expected.map(({ confidence, onset, offset }) => [
          expect.closeTo(confidence, 3),
          expect.closeTo(offset - onset, 2),
          expect.closeTo(onset - expected[0].onset, 0),
        ]),
      );
    }

    await play(0);
    await first.stop('SIGKILL');
    ros.startBridge();
    await link.printed(/connected to \S+ again/);
    await play(1);

    await ros.publish('/hearing/learn', 'std_msgs/String', 'Tür');
    await ros.publish('/hearing/pause', 'std_msgs/Bool', 'true');
    await until(() => heard('reply').length === 2);
    expect(heard('reply').map((text) => JSON.parse(text).ok)).toEqual([true, true]);
    expect((await computer.rsb('call', '/recognizer/control/labels()')).stdout).toMatch(/"T.+r"/);
    expect((await computer.rsb('call', '/recognizer/control/paused()')).stdout).toBe('true\n');

    const sound = 'pb:.rst.audition.SoundEvent:{name: "left" direction {azimuth: 1.5708 elevation: 0}}';
    await computer.rsb('send', sound, '/nao/audition/soundevent');
    expect(await until(() => heard('pose')[0])).toMatchObject({ frame: 'Head', y: expect.closeTo(1) });
  },
);
