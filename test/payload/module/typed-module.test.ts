import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/folders.js';
import { PROJECT, rsb, start } from '../../support/processes.js';

const PROTOS = {
  'proto/robot/Arm.proto': `syntax = "proto3";
    package robot;
    import "other/Pose.proto";
    import "rst/audition/SoundEvent.proto";
    import "google/protobuf/timestamp.proto";
    import "google/protobuf/struct.proto";
    import "google/protobuf/descriptor.proto";
    extend google.protobuf.FieldOptions { string unit = 50000; }
    message Pose { double x = 1 [(unit) = "m"]; }
    // An arm. Not */ the end of this comment.
    message Arm {
      enum Mode { IDLE = 0; MOVING = 1; }
      message Joint { string joint_name = 1; sint64 ticks = 2; }
      message Pose { bool folded = 1; }
      Mode mode = 1;
      repeated Joint joints = 2;
      map<int64, Joint> by_id = 3;
      oneof goal { .robot.Pose near = 4; other.Pose far = 5; string named = 6; }
      optional int64 limit = 7;
      optional Mode wanted = 8;
      rst.audition.SoundEvent heard = 9;
      google.protobuf.Timestamp at = 10;
      google.protobuf.Struct extra = 11;
    }
    message class { string default = 1; string constructor = 2; bytes new = 3; }
    message Uint8Array {}
    message Object { Record record = 1; }
    message Record {}
    message ArmFields { int32 count = 1; }
    enum MessageType { PLAIN = 0; }`,
  'proto/other/Pose.proto': `syntax = "proto2";
    package other;
    message Pose {
      required float yaw = 1;
      optional double reach = 2 [default = inf];
      optional group Grip = 3 { optional bool closed = 4; }
      extensions 100 to 200;
    }
    extend Pose { optional string note = 100; }
    message Unused {}`,
  'proto/Modern.proto': `edition = "2023";
    package modern;
    enum Gear { option features.enum_type = CLOSED; LOW = 1; }
    message Drive {
      int32 speed = 1 [features.field_presence = LEGACY_REQUIRED];
      Gear gear = 2;
      repeated int32 steps = 3;
    }`,
};

const PROGRAM = `import { connect, SoundEvent } from 'rsb-node';
  import * as all from './MODULE';
  import { Arm, Arm_Pose, class_, Drive, Joint, Mode, other_Pose, Pose, Record } from './MODULE';

  const bus = await connect('inprocess:', { types: [Pose] });
  const arms = await bus.informer('/arm', { type: Arm });
  const reader = await bus.reader('/arm', { type: Arm });
  await arms.publish({
    mode: Mode.MOVING,
    joints: [{ jointName: 'elbow', ticks: -5 }],
    byId: { 7: { ticks: 2n ** 60n } },
    far: { yaw: 0.5, grip: { closed: true }, '.other.note': 'hi' },
    heard: SoundEvent.create({ name: 'knock' }),
    at: { seconds: 3 },
  });
  const next = async () => (await reader.read())?.data ?? Arm.create({});
  await arms.publish(await next());
  const data = await next();

  await bus.serve('/arm/control', {
    tip: { argumentType: Joint, resultType: Pose, handler: (joint) => ({ x: joint.jointName.length }) },
    status: () => 'running',
  });
  const remote = await bus.remote('/arm/control');
  await remote.call('status', await remote.call('tip', {}, { type: Joint }), { type: Pose });
  const tip = await remote.call('tip', { jointName: 'wrist' }, { type: Joint, resultType: Pose });

  console.log(
    [data.mode, data.joints[0].ticks + 1n, data.byId[7].ticks, data.goal, data.far?.reach, data.far?.grip?.closed],
    [data.far?.['.other.note'], data.near, data.limit, data.wanted, data.heard?.name, data.at?.seconds, tip.x + 1],
    [class_.create({ default: 'a' }).default, Arm_Pose.wireSchema, ...Drive.encode({ speed: 0, steps: [1, 2] })],
  );
  console.log(Object.keys(all).join(' '));
  await bus.close();

  export async function mistakes() {
    await bus.listen('/arm', (event) => event.data.joint, { type: Arm }); // wrong
    await arms.publish({ mood: Mode.IDLE }); // wrong
    await arms.publish({ mode: 7 }); // wrong
    await arms.publish({ joints: [{ joint_name: 'elbow' }] }); // wrong
    await arms.publish({ byId: { 1: { ticks: '1' } } }); // wrong
    await arms.publish({ near: { x: 1 }, named: 'home' }); // wrong
    await arms.publish({ near: { yaw: 1 } }); // wrong
    await remote.call('tip', { name: 'wrist' }, { type: Joint }); // wrong
    await bus.serve('/a', { m: { argumentType: Joint, handler: (joint) => joint.name } }); // wrong
    await bus.serve('/b', { m: { resultType: Pose, handler: () => Pose.create({ x: 'far' }) } }); // wrong
    console.log(tip.y); // wrong
    console.log(data.limit + 1n); // wrong
    console.log(data.goal.length); // wrong
    other_Pose.create({}); // wrong
    Drive.create({ gear: 1 }); // wrong
    Record.create({ anything: 1 }); // wrong
  }`;

/** A user's project, in which only rsb-node is installed. */
function project(files) {
  const cwd = scratchFolder({ 'package.json': '{ "type": "module" }', ...files });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(PROJECT, join(cwd, 'node_modules/rsb-node'));
  return cwd;
}

test('a module is typed for TypeScript and JavaScript, every wrong field fails in tsc, and both run', async () => {
  const programs = { 'typed.ts': 'messages.js', 'plain.mjs': 'made/messages.mjs' };
  const cwd = project(PROTOS);
  for (const [name, module] of Object.entries(programs)) {
    writeFileSync(join(cwd, name), PROGRAM.replaceAll('MODULE', module));
  }
  for (const output of ['messages.ts', 'made/messages.mjs']) {
    const made = await rsb(['types', '-I', 'proto', 'robot', 'proto/M*.proto', '-o', output], { cwd });
    expect(made, made.stderr).toMatchObject({ code: 0, stdout: '' });
  }
  const node = (...args) => start(process.execPath, args, { cwd }).exited;
  const flags = '--strict --noUnusedLocals --checkJs --module nodenext --target es2022 --outDir out';
  const tsc = join(PROJECT, 'node_modules/typescript/bin/tsc');
  const { stdout } = await node(tsc, ...flags.split(' '), ...Object.keys(programs));

  const found = new Set([...stdout.matchAll(/^(\S+)\((\d+),/gm)].map(([, file, line]) => `${file}:${line}`));
  const wrong = PROGRAM.split('\n').flatMap((line, index) => (line.endsWith('// wrong') ? index + 1 : []));
  const expected = Object.keys(programs).flatMap((file) => wrong.map((line) => `${file}:${line}`));
  expect([...found].sort(), stdout).toEqual(expected.sort());

  for (const program of ['out/typed.js', 'plain.mjs']) {
    const { stdout, stderr } = await node(program);
    expect(stderr).toBe('');
    const lines = stdout.trim().split('\n');
    const names = lines.pop().split(' ');
    expect(lines.join(' ').replace(/\s+/g, ' ')).toBe(
      "[ 1, -4n, 1152921504606846976n, 'far', Infinity, true ] [ 'hi', null, null, null, 'knock', 3n, 6 ] " +
        "[ 'a', '.robot.Arm.Pose', 8, 0, 26, 2, 1, 2 ]",
    );
    const exported = 'ArmFields Gear Grip MessageType Object SoundEvent Struct Timestamp Uint8Array_';
    expect(names).toEqual(expect.arrayContaining(exported.split(' ')));
    expect(names.filter((name) => /Unused|Options/.test(name))).toEqual([]);
  }
}, 60_000);

test('a broken file or a wrong ending is refused, and the earlier module stays', async () => {
  const cwd = scratchFolder({ 'a.proto': 'message A {\n  optional B b = 1;\n}', 'a.ts': 'earlier' });
  expect(await rsb(['types', 'a.proto', '-o', 'a.ts'], { cwd })).toMatchObject({
    code: 1,
    stderr: 'rsb: a.proto:2: the type B is not defined. Check its name. Is an import missing?\n',
  });
  expect(readFileSync(join(cwd, 'a.ts'), 'utf8')).toBe('earlier');
  expect((await rsb(['types', 'a.proto', '-o', 'a.py'], { cwd })).stderr).toMatch(/must end in \.ts/);
  expect(existsSync(join(cwd, 'a.py'))).toBe(false);
});
