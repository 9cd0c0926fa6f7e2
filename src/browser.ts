export * from './bus/api.js';
export { type ConnectOptions, connect } from './bus/connect-page.js';
