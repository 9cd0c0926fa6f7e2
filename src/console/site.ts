import { readFile } from 'node:fs/promises';
import type { OutgoingHttpHeaders, RequestListener } from 'node:http';
import { fileError } from '../files/file-error.js';
import { packagePath } from '../files/package.js';
import type { Admission } from '../transport/websocket/admission.js';

/** Every file that is served. No part of a request ever becomes a path. */
const FILES: Readonly<Record<string, string>> = {
  'index.html': 'text/html; charset=utf-8',
  'main.js': 'text/javascript; charset=utf-8',
  'capture-worklet.js': 'text/javascript; charset=utf-8',
  'style.css': 'text/css; charset=utf-8',
  'icon.svg': 'image/svg+xml',
};

const POLICY = [
  "default-src 'none'",
  // protobufjs compiles its codecs at run time.
  "script-src 'self' 'unsafe-eval'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];

const HEADERS: OutgoingHttpHeaders = {
  'Content-Security-Policy': POLICY.join('; '),
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Permissions-Policy': 'microphone=(self), camera=()',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

async function load(name: string): Promise<[string, { type: string; body: Buffer }]> {
  const path = packagePath(`dist/web/console/${name}`);
  const body = await readFile(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  return [name === 'index.html' ? '/' : `/${name}`, { type: FILES[name], body }];
}

/** Serves the page, which holds nothing of the bus and so needs no token. */
export async function siteHandler(admission: Admission): Promise<RequestListener> {
  const files = new Map(await Promise.all(Object.keys(FILES).map(load)));
  return ({ method, url = '', headers }, response) => {
    const answer = (status: number, body: Buffer | string, more: OutgoingHttpHeaders = {}): void => {
      const content = {
        'Content-Type': 'text/plain; charset=utf-8',
        'Content-Length': Buffer.byteLength(body),
      };
      response.writeHead(status, { ...HEADERS, ...content, ...more }).end(body);
    };
    const refusal = admission.hostRefusal(headers);
    const file = files.get(url.split('?')[0]);
    if (refusal) answer(403, `${refusal}\n`);
    else if (method !== 'GET' && method !== 'HEAD') answer(405, 'Use GET.\n', { Allow: 'GET, HEAD' });
    else if (file) answer(200, file.body, { 'Content-Type': file.type });
    else answer(404, 'There is no such page. The console is at /.\n');
  };
}
