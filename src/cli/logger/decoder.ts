import { PayloadError } from '../../bus/errors.js';
import { Converters } from '../../payload/converters.js';
import type { TypeCatalog } from '../../payload/proto/catalog.js';
import type { DecodedPayload } from '../../payload/text/format-value.js';
import type { Tool } from '../tools/tool.js';
import type { RawEvent } from './styles.js';

const MAX_REMEMBERED = 10_000;

/** Decodes what it can, and leaves the rest as bytes, so that every event is shown. */
export class PayloadDecoder {
  readonly #tool: Tool;
  readonly #types: TypeCatalog;
  readonly #fundamental = new Converters();
  readonly #searched = new Set<string>();

  constructor(tool: Tool, types: TypeCatalog) {
    this.#tool = tool;
    this.#types = types;
  }

  /** A promise to wait for before `decode`, the first time that an unknown message type appears. */
  prepare({ wireSchema }: RawEvent): Promise<void> | undefined {
    if (!wireSchema.startsWith('.') || this.#types.get(wireSchema) || this.#searched.has(wireSchema))
      return undefined;
    if (this.#searched.size === MAX_REMEMBERED) this.#searched.clear();
    this.#searched.add(wireSchema);
    return this.#search(wireSchema);
  }

  decode({ scope, wireSchema, data }: RawEvent): DecodedPayload {
    try {
      const type = this.#types.get(wireSchema);
      return { wireSchema, data: type ? type.decode(data) : this.#fundamental.decode(wireSchema, data) };
    } catch (error) {
      this.#tool.fault(new PayloadError(scope, error));
      return { wireSchema, data };
    }
  }

  async #search(wireSchema: string): Promise<void> {
    try {
      if (await this.#types.find(wireSchema)) this.#tool.log('debug', `loaded ${wireSchema}`);
      else
        this.#tool.log('info', `${wireSchema} is unknown, so it is shown as bytes. Load it with -I or -l.`);
    } catch (error) {
      this.#tool.fault(error);
    }
  }
}
