import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileError } from './file-error.js';

/** The whole content, or a function that writes it piece by piece. */
export type FileContent = string | Uint8Array | ((file: FileHandle) => Promise<void>);

async function fill(file: FileHandle, content: FileContent): Promise<void> {
  await (typeof content === 'function' ? content(file) : file.writeFile(content));
}

async function replace(target: string, content: FileContent, mode: number | undefined): Promise<void> {
  const temporary = join(dirname(target), `.${basename(target)}.${crypto.randomUUID().slice(0, 8)}.tmp`);
  const file = await open(temporary, 'wx', mode);
  try {
    await fill(file, content);
    await file.sync();
    await file.close();
    await rename(temporary, target);
  } catch (error) {
    await file.close();
    await rm(temporary, { force: true });
    throw error;
  }
}

/** After a crash or an error, `path` holds either its old content or all of the new. */
export async function writeFileAtomically(path: string, content: FileContent): Promise<void> {
  try {
    const existing = await stat(path).catch(() => undefined);
    if (!existing) return await replace(path, content, undefined);
    if (existing.isFile()) return await replace(await realpath(path), content, existing.mode);
    // A device or a pipe must be written to, not replaced.
    const device = await open(path, 'w');
    await fill(device, content).finally(() => device.close());
  } catch (error) {
    throw fileError('write', path, error);
  }
}
