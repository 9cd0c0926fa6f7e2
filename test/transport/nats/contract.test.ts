import { natsServer } from '../../support/nats.js';
import { transportContract } from '../contract.js';

transportContract('nats', (context) => natsServer(context));
