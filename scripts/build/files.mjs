import { existsSync, readdirSync, statSync } from 'node:fs';

/** The file itself, or every file below the folder, sorted; none if the path does not exist. */
export function filesBelow(path) {
  if (!existsSync(path)) return [];
  if (statSync(path).isFile()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesBelow(`${path}/${name}`));
}
