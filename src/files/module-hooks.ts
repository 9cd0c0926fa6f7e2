// Node's hooks for loading users' files. They run on a thread of their own.
import { readFile } from 'node:fs/promises';
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';

const isTypeScript = (url = ''): boolean => /^file:[^?#]*\.m?ts(?:$|[?#])/.test(url);

export const resolve: ResolveHook = async (name, context, next) => {
  // The running copy, for a file that has none beside it, or a second one with registries of its own.
  if (/^rsb-node($|\/)/.test(name)) return next(name, { ...context, parentURL: import.meta.url });
  try {
    return await next(name, context);
  } catch (error) {
    if (!isTypeScript(context.parentURL) || !name.startsWith('.')) throw error;
    // TypeScript has ./part.ts imported as ./part.js, or as ./part.
    const source = name.endsWith('.mjs') ? name.replace(/js$/, 'ts') : name.replace(/(?:\.js)?$/, '.ts');
    return (async () => next(source, context))().catch(() => Promise.reject(error));
  }
};

/** Also where Node strips types itself, since it refuses enums. Every line keeps its number. */
export const load: LoadHook = async (url, context, next) => {
  if (!isTypeScript(url)) return next(url, context);
  const path = fileURLToPath(url);
  const [{ transform }, text] = await Promise.all([import('sucrase'), readFile(path, 'utf8')]);
  try {
    const { code } = transform(text.replace(/^\uFEFF/, ''), {
      transforms: ['typescript'],
      disableESTransforms: true,
    });
    return { format: 'module', source: code, shortCircuit: true };
  } catch (cause) {
    const { message, loc } = cause as Error & { loc?: { line: number } };
    const error = new SyntaxError(message.replace(/ \(\d+:\d+\)$/, ''));
    throw Object.assign(error, { stack: `${error}\n    at ${path}:${loc?.line ?? 1}` });
  }
};
