import { open } from 'node:fs/promises';
import { messageOf } from '../../errors.js';
import { fileError } from '../../files/file-error.js';
import { beginningOf } from '../../files/text.js';
import { openNetwork } from '../features/pretrained/runtime.js';
import { keepNetwork, type NetworkFiles } from '../features/pretrained/store.js';
import { isRecord } from '../parts/options.js';
import { type Fault, faultOfHead, HEAD_BYTES, looksPacked, unpack } from './container.js';
import type { ModelData } from './data.js';
import { ModelFileError } from './errors.js';
import { type LessonRecord, recordOf } from './lessons/record.js';
import { Model } from './model.js';

const FAULTS = {
  foreign: 'is not a sound model. Make one with "rsb sound train SOURCE -o MODEL"',
  newer: 'is a model of a newer format than this release reads. Update rsb-node, or train it again',
  truncated: 'is cut short. Copy the model again, or train it again',
  damaged: 'is damaged. Copy the model again, or train it again',
};

export const isModelFile = async (path: string): Promise<boolean> => looksPacked(await beginningOf(path));

const refusal = (name: string, fault: Fault): ModelFileError =>
  new ModelFileError(`${name} ${FAULTS[fault]}.`);

/** A file of another kind, or of another size than it states, is not read beyond its beginning. */
async function readModelBytes(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    const [head, stats] = [buffer.subarray(0, bytesRead), await file.stat()];
    const fault = stats.isFile() || !looksPacked(head) ? faultOfHead(head, stats.size) : undefined;
    if (fault) throw refusal(path, fault);
    return Buffer.concat([head, await file.readFile()]);
  } finally {
    await file.close();
  }
}

/** @internal `name` says in messages which model is meant. */
export async function modelOfBytes(bytes: Buffer, name: string): Promise<Model> {
  const unpacked = unpack(bytes);
  if ('fault' in unpacked) throw refusal(name, unpacked.fault);
  if (!isRecord(unpacked.content) || !Array.isArray(unpacked.content.classes)) throw refusal(name, 'damaged');
  try {
    const {
      networks = [],
      record,
      ...data
    } = unpacked.content as unknown as ModelData & {
      networks?: NetworkFiles[];
      record?: LessonRecord;
    };
    for (const files of networks) await openNetwork(keepNetwork(files));
    const model = new Model(data, unpacked.version === 1 ? { ...recordOf(data), unlisted: true } : record);
    const stage = model.changedStage();
    if (stage === undefined) return model;
    throw new Error(
      `the code of its ${stage} has changed since it was trained, so its answers would be wrong. Use the release and plugins that made it, or train it again.`,
    );
  } catch (error) {
    throw new ModelFileError(`${name} cannot be used by this program: ${messageOf(error)}`, { cause: error });
  }
}

/** Reads a model that `Model.save` wrote. The file holds data only: no code in it is run. */
export async function loadModel(path: string): Promise<Model> {
  const bytes = await readModelBytes(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  return modelOfBytes(bytes, path);
}
