/** Outlasts a few of a page's polls. A page that is hidden or gone does not poll. */
const TERM_MS = 5000;

/** Keeps something running only for as long as somebody keeps asking for it. */
export class Lease<Resource extends { close(): unknown }> {
  readonly #open: () => Resource;
  #resource: Resource | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(open: () => Resource) {
    this.#open = open;
  }

  get isActive(): boolean {
    return this.#resource !== undefined;
  }

  use(): Resource {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.end(), TERM_MS);
    this.#resource ??= this.#open();
    return this.#resource;
  }

  end(): void {
    clearTimeout(this.#timer);
    this.#resource?.close();
    this.#resource = undefined;
  }
}
