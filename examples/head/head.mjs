// A service with a message of its own. messages.mjs comes from:  rsb types Gaze.proto -o messages.mjs
//   rsb run ./head.mjs
//   rsb call -l Gaze.proto '/head/control/look(pb:.robot.Gaze:{yaw: 30})'
import { defineComponent } from 'rsb-node/component';
import { Gaze } from './messages.mjs';

export default defineComponent({
  name: 'head',
  summary: 'turn a head, and publish where it looks',
  output: { scope: '/robot/gaze/', type: Gaze },
  options: {
    reach: { type: 'number', value: 'degrees', help: 'how far it turns to a side', min: 0, default: 120 },
  },

  start({ output, options: { reach } }) {
    let gaze = { yaw: 0, pitch: 0 };

    /** @param {Gaze} wanted */
    async function look({ yaw, pitch }) {
      gaze = { yaw: Math.max(-reach, Math.min(reach, yaw)), pitch };
      await output.publish(gaze);
      return gaze;
    }
    return {
      methods: {
        look: { argumentType: Gaze, resultType: Gaze, handler: look },
        gaze: { resultType: Gaze, handler: () => gaze },
      },
    };
  },
});
