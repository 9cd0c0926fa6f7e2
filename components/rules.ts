import { defineComponent, inputs, SCOPES } from 'rsb-node/component';
import { Alert, LiveRules } from '../src/rules/index.js';

export default defineComponent({
  name: 'rules',
  summary: 'act on sounds: call a method, publish an event, POST to a webhook or run a program',
  input: inputs.soundEvents,
  output: { scope: SCOPES.alerts, type: Alert },
  options: {
    file: {
      type: 'string',
      short: 'f',
      value: 'file',
      help: 'the rules, in YAML; it is read again when it changes',
      required: true,
    },
  },
  help: `A rules file:
  rules:
    - name: visitor
      when: { sound: knock, count: 3, within: 10s }
      cooldown: 1m
      do:
        - call: /speech/say("Somebody is at the door")

"rsb rules" checks one, and tries it on a recording or a history without acting.`,
  examples: ['rsb run rules -f rules.yaml', `rsb call '/rules/control/test("visitor")'`],

  start: LiveRules.start,
});
