import { transportContract } from './contract.js';

transportContract('inprocess', () => ({ uri: 'inprocess:' }), { inProcess: true });
