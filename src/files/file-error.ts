import { codeOf, InputError } from '../errors.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path',
  ENOTDIR: 'a part of the path is not a folder. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EEXIST: 'it already exists. Choose another name',
  EACCES: 'permission is denied. Change its permissions or choose another path',
  EPERM: 'permission is denied. Change its permissions or choose another path',
  EROFS: 'the file system is read-only. Choose another path',
  ENOSPC: 'the disk is full. Free some space or choose another disk',
  EDQUOT: 'the disk quota is used up. Free some space or choose another disk',
  EFBIG: 'the file has reached the largest size allowed here. Choose another disk',
  ELOOP: 'its symbolic links form a loop. Mend the link',
  ENAMETOOLONG: 'the name is too long. Choose a shorter one',
};

/** Rewords a file system error for the user; any other error is returned as it is. */
export function fileError(action: 'read' | 'write', path: string, error: unknown): unknown {
  const reason = REASONS[codeOf(error) ?? ''];
  return reason ? new InputError(`Cannot ${action} ${path}: ${reason}.`, { cause: error }) : error;
}
