import { existsSync, renameSync, rmSync } from 'node:fs';
import { parseLocation } from '../../../src/history/sql/location.js';
import { prepareSchema } from '../../../src/history/sql/schema.js';
import { openSqlite } from '../../../src/history/sql/sqlite.js';

export const ROWS = 10_000_000;
export const DAYS = 100;
const START = '2024-01-01';

/** Synthetic sounds of 11 labels and 4 sources, evenly spread. The first is the only one of its kind. */
const FILL = `
INSERT INTO sounds (time, label, confidence, duration, source, robot, event_id)
WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < ${ROWS})
SELECT strftime('%Y-%m-%dT%H:%M:%fZ', julianday('${START}') + n * ${DAYS}.0 / ${ROWS}),
  iif(n = 0, 'rare', 'sound-' || (abs(random()) % 11)), abs(random()) % 100 / 100.0, 0.5,
  '/nao/audio/all/' || iif(n = 0, 'rare', n % 4) || '/', 'nao', lower(hex(randomblob(18)))
FROM numbers`;

/** Makes a history of `ROWS` sounds, unless the file is there. The indexes are built last, which is quicker. */
export async function ensureLargeTable(path: string): Promise<void> {
  if (existsSync(path)) return;
  const location = parseLocation(`${path}.partial`);
  rmSync(location.address, { force: true });
  const connection = await openSqlite(location, 'writer');
  await prepareSchema(connection, location, true);
  for (const setting of ['journal_mode = OFF', 'cache_size = -500000'])
    await connection.run([[`PRAGMA ${setting}`]]);
  const indexes = await connection.run([["SELECT name, sql FROM sqlite_master WHERE name GLOB 'sounds_*'"]]);
  const steps = [...indexes.map(({ name }) => `DROP INDEX ${name}`), FILL, ...indexes.map(({ sql }) => sql)];
  await connection.run(steps.map((sql) => [String(sql)]));
  await connection.close();
  renameSync(location.address, path);
}
