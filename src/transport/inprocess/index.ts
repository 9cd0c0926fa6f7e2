import { Hub, joinHub } from '../hub.js';
import type { OpenTransport } from '../transport.js';

const hub = new Hub();

/** Joins the one bus that all of this thread shares. */
export const open: OpenTransport = async (_options, host) => joinHub(hub, host, 'inprocess:');
