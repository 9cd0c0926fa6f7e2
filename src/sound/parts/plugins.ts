// Files that define recipe parts of a user's own. Each worker thread loads those that its parent has.
import { resolve } from 'node:path';

const loaded: string[] = [];
let loading = false;

/** Absolute paths, in the order of loading. */
export const loadedPlugins = (): readonly string[] => loaded;

/** Whether a part that is defined now comes from a plugin. */
export const isLoadingPlugin = (): boolean => loading;

export async function loadPlugins(paths: readonly string[]): Promise<void> {
  for (const path of paths) {
    const { importUserModule } = await import('../../files/user-module.js');
    loading = true;
    await importUserModule(path).finally(() => {
      loading = false;
    });
    loaded.push(resolve(path));
  }
}
