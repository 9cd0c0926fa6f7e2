// Node's hooks for loading users' files. They await nothing, so they serve both of Node's ways to register hooks.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire, type LoadHook, type ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);

const isTypeScript = (url = ''): boolean => /^file:[^?#]*\.m?ts(?:$|[?#])/.test(url);

export const resolve: ResolveHook = (name, context, next) => {
  // The running copy, for a file that has none beside it, or a second one with registries of its own.
  if (/^rsb-node($|\/)/.test(name)) return next(name, { ...context, parentURL: import.meta.url });
  if (!isTypeScript(context.parentURL) || !name.startsWith('.')) return next(name, context);
  // TypeScript has ./part.ts imported as ./part.js, or as ./part.
  const source = name.endsWith('.mjs') ? name.replace(/js$/, 'ts') : name.replace(/(?:\.js)?$/, '.ts');
  return next(existsSync(new URL(source, context.parentURL)) ? source : name, context);
};

/** Also where Node strips types itself, since it refuses enums. Every line keeps its number. */
export const load: LoadHook = (url, context, next) => {
  if (!isTypeScript(url)) return next(url, context);
  const path = fileURLToPath(url);
  const { transform } = require('sucrase') as typeof import('sucrase');
  const text = readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
  try {
    const { code } = transform(text, { transforms: ['typescript'], disableESTransforms: true });
    return { format: 'module', source: code, shortCircuit: true };
  } catch (cause) {
    const { message, loc } = cause as Error & { loc?: { line: number } };
    const error = new SyntaxError(message.replace(/ \(\d+:\d+\)$/, ''));
    throw Object.assign(error, { stack: `${error}\n    at ${path}:${loc?.line ?? 1}` });
  }
};
