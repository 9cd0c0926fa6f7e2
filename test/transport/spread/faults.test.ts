import { spreadDaemon } from '../../support/spread.js';
import { brokerFaults } from '../broker/faults.js';

brokerFaults('spread', (context) => spreadDaemon(context));
