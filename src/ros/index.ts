export { RosLink } from './link.js';
export { rosOptions } from './options.js';
