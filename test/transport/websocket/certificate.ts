import { execFileSync } from 'node:child_process';
import { scratchFolder } from '../../support/folders.js';
import { needProgram } from '../../support/needs.js';

/** A self-signed certificate, and the URI options that `serve` with it and that `trust` it. */
export function certificate(context, names = 'IP:127.0.0.1') {
  const folder = scratchFolder();
  const [cert, key] = [`${folder}/cert.pem`, `${folder}/key.pem`];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test';
  const args = [...request.split(' '), '-addext', `subjectAltName=${names}`, '-keyout', key, '-out', cert];
  execFileSync(needProgram(context, 'openssl'), args, { stdio: 'pipe' });
  return { cert, key, serve: `certfile=${cert}&keyfile=${key}`, trust: `cafile=${cert}` };
}
