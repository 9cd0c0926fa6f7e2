// The options that name .proto files. Importing this loads no protobuf code.
import { delimiter } from 'node:path';
import { type Command, Option } from 'commander';
import type { TypeCatalog } from '../payload/proto/catalog.js';
import { repeated } from './arguments.js';

export interface TypeOptions {
  idlPath?: string[];
  loadIdl?: string[];
  onDemandIdlLoading: 'none' | 'blocking';
}

export const PAYLOAD_HELP = `
Payloads:
  (nothing)  true  false  "text"  42  1.5  /a/scope
  uint32:42  float:1.5  bytes:00ff    a value of any fundamental schema
  -  #P"file"                         text from stdin or a file; append :ENCODING, or :binary for bytes
  pb:.package.Type:{field: value}     a protobuf message; or pb:.Type:#P"file", or pb:.Type:-`;

export function addFolderOption(command: Command): Command {
  const folders = (value: string, earlier: string[] = []): string[] => [
    ...earlier,
    ...value.split(delimiter).filter(Boolean),
  ];
  return command.option(
    '-I, --idl-path <folders>',
    `where .proto files are; repeat it, or separate with "${delimiter}"`,
    folders,
  );
}

export function addTypeOptions(command: Command): Command {
  return addFolderOption(command)
    .option('-l, --load-idl <file>', 'load a .proto file, a folder or a quoted glob; repeatable', repeated)
    .addOption(
      new Option('--on-demand-idl-loading <mode>', 'look for .a.b.Type in a/b/Type.proto below --idl-path')
        .choices(['none', 'blocking'])
        .default('blocking'),
    );
}

/** The bundled types and those that the options name. Rejects if a folder or file is unusable. */
export async function loadTypes(options: TypeOptions): Promise<TypeCatalog> {
  const { TypeCatalog } = await import('../payload/proto/catalog.js');
  return TypeCatalog.load(
    options.idlPath ?? [],
    options.loadIdl ?? [],
    options.onDemandIdlLoading === 'blocking',
  );
}

/** For commands that mostly need no message type. Files that the options name are still checked at once. */
export async function typesOnDemand(options: TypeOptions): Promise<() => Promise<TypeCatalog>> {
  let catalog = options.idlPath || options.loadIdl ? await loadTypes(options) : undefined;
  return async () => {
    catalog ??= await loadTypes(options);
    return catalog;
  };
}
