import { spreadDaemon } from '../../support/spread.js';
import { transportContract } from '../contract.js';

transportContract('spread', (context) => spreadDaemon(context));
