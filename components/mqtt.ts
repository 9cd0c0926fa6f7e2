import { defineComponent, inputs } from 'rsb-node/component';
import { startMqtt } from '../src/mqtt/index.js';

export default defineComponent({
  name: 'mqtt',
  summary: 'publish sounds, alerts and health to an MQTT broker, where Home Assistant finds them',
  input: inputs.soundEvents,
  options: {
    url: {
      type: 'string',
      value: 'url',
      help: 'the broker: mqtt://[USER[:PASSWORD]@]HOST[:PORT], or mqtts://, ws:// or wss://',
      required: true,
    },
    robot: {
      type: 'string',
      value: 'name',
      help: 'ROBOT in the topics; each needs its own (default: the host name)',
    },
    discovery: {
      type: 'string',
      value: 'prefix',
      help: "Home Assistant's discovery prefix",
      default: 'homeassistant',
      off: 'announce nothing to Home Assistant',
    },
    cafile: { type: 'string', value: 'file', help: 'the certificate or authority to trust, in PEM' },
    certfile: { type: 'string', value: 'file', help: 'a certificate to log in with, in PEM' },
    keyfile: { type: 'string', value: 'file', help: "that certificate's key" },
  },
  help:
    'Below rsb/ROBOT/ it publishes sound, alert, sounds/LABEL, health and status.\n' +
    'A password that the URL lacks is taken from MQTT_PASSWORD.',
  examples: [
    'rsb run mqtt --url mqtt://homeassistant.local --robot hall',
    'MQTT_PASSWORD=… rsb run mqtt --url mqtts://robot@broker --cafile ca.pem',
  ],

  start: startMqtt,
});
