import { natsServer } from '../../support/nats.js';
import { brokerFaults } from '../broker/faults.js';

brokerFaults('nats', (context) => natsServer(context));
