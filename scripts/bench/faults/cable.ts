import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A way to a port on loopback that can be broken. New connections always get through. */
export class Cable {
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer((near) => {
    const far = connect(this.#target, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      this.#sockets.add(from);
      from
        .setNoDelay()
        .on('error', () => {})
        .pipe(to);
      from.on('close', () => this.#sockets.delete(from) && to.destroy());
    }
  });
  readonly #target: number;

  constructor(target: number) {
    this.#target = target;
  }

  /** Resolves with the port of its near end. */
  async open(): Promise<number> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return (this.#server.address() as AddressInfo).port;
  }

  cut(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  /** Its connections stay open and pass nothing on, as when a wireless link fades. */
  silence(): void {
    for (const socket of this.#sockets) socket.unpipe().pause();
  }

  close(): void {
    this.cut();
    this.#server.close();
  }
}
