// TNS, the lower layer: packets with an 8-byte header that holds their length and type.
import type { Socket } from "node:net";
import { Writer } from "./writer.js";

export const MARKER = { BREAK: 1, RESET: 2 } as const;

const PACKET = { CONNECT: 1, ACCEPT: 2, REFUSE: 4, DATA: 6, MARKER: 12 } as const;
/** The last version without fast login and pipelining, which leaves the driver one path to take. */
const TNS_VERSION = 318;
const HEADER_SIZE = 8;
const DATA_HEADER_SIZE = HEADER_SIZE + 2;
const MIN_PACKET_SIZE = 512;
const MAX_PACKET_SIZE = 65535;
const MAX_REQUEST_SIZE = 256 * 1024 * 1024;
const FLAG_EOF = 0x40;
const FLAG_LAST_OF_REQUEST = 0x800;

interface LinkHandler {
  connect(descriptor: string): void;
  request(payload: Buffer): void;
  marker(kind: number): void;
}

/** Turns one socket into calls on a handler, and frames the replies. */
export class Link {
  /** While true, nothing is read and nothing is written, but the socket stays open. */
  muted = false;
  readonly #socket: Socket;
  readonly #handler: LinkHandler;
  #unread: Buffer = Buffer.alloc(0);
  #requestParts: Buffer[] = [];
  #requestSize = 0;
  #isAccepted = false;
  #packetSize = 8192;

  constructor(socket: Socket, handler: LinkHandler) {
    this.#socket = socket;
    this.#handler = handler;
    socket.setNoDelay(true);
    socket.on("error", () => socket.destroy());
    socket.on("end", () => this.end());
    socket.on("data", (chunk) => {
      if (this.muted) return;
      try {
        this.#receive(chunk);
      } catch {
        this.destroy(); // The client does not speak TNS, so no error could reach it.
      }
    });
  }

  /** Bytes that are sent but that the client has not taken yet. */
  get backlogSize(): number {
    return this.#socket.writableLength;
  }

  accept(): void {
    const out = new Writer().u16(TNS_VERSION).u16(1).u16(this.#packetSize).u16(MAX_PACKET_SIZE);
    out.u16(1).u16(0).u16(45); // Byte-order probe; length and offset of (no) accept data.
    out.u8(0x04).u8(0x08).zeros(8); // No native encryption or checksums.
    out.u32(this.#packetSize).u32(MAX_PACKET_SIZE);
    out.u8(0).u32(0); // No compression, fast login or end-of-response flag.
    this.#send(PACKET.ACCEPT, out.toBuffer());
    this.#isAccepted = true;
  }

  refuse(errorNumber: number): void {
    const text = Buffer.from(`(DESCRIPTION=(ERR=${errorNumber}))`);
    this.#send(PACKET.REFUSE, new Writer().zeros(2).u16(text.length).raw(text).toBuffer());
    this.end();
  }

  sendMarker(kind: number): void {
    this.#send(PACKET.MARKER, Buffer.from([1, 0, kind]));
  }

  sendData(payload: Buffer): void {
    const room = this.#packetSize - DATA_HEADER_SIZE;
    this.#socket.cork();
    for (let at = 0; at < payload.length; at += room) {
      this.#send(PACKET.DATA, payload.subarray(at, at + room), DATA_HEADER_SIZE);
    }
    this.#socket.uncork();
  }

  /** Resolves once the client has taken what was sent, or has gone. */
  drained(): Promise<void> {
    const socket = this.#socket;
    if (!socket.writableNeedDrain) return Promise.resolve();
    return new Promise((resolve) => {
      const done = () => {
        socket.off("drain", done).off("close", done);
        resolve();
      };
      socket.on("drain", done).on("close", done);
    });
  }

  end(): void {
    if (!this.muted) this.#socket.destroySoon();
  }

  destroy({ reset = false } = {}): void {
    if (reset && !this.#socket.destroyed) this.#socket.resetAndDestroy();
    else this.#socket.destroy();
  }

  /** The length field has two bytes up to and including ACCEPT, and four after. */
  get #lengthSize(): number {
    return this.#isAccepted ? 4 : 2;
  }

  #receive(chunk: Buffer): void {
    // What is left over is less than a packet, so this copy stays small.
    this.#unread = this.#unread.length > 0 ? Buffer.concat([this.#unread, chunk]) : chunk;
    while (this.#unread.length >= HEADER_SIZE && this.#socket.writable) {
      const length = this.#unread.readUIntBE(0, this.#lengthSize);
      if (length < HEADER_SIZE || length > MAX_PACKET_SIZE) throw new RangeError("bad packet length");
      if (this.#unread.length < length) return;
      const packet = this.#unread.subarray(0, length);
      this.#unread = this.#unread.subarray(length);
      if (this.#isAccepted) this.#receiveAfterAccept(packet);
      else this.#receiveBeforeAccept(packet);
    }
  }

  #receiveBeforeAccept(packet: Buffer): void {
    const type = packet.readUInt8(4);
    if (type === PACKET.CONNECT) {
      this.#packetSize = Math.min(Math.max(packet.readUInt32BE(58), MIN_PACKET_SIZE), MAX_PACKET_SIZE);
      const descriptor = packet.toString("latin1", packet.readUInt16BE(26));
      // A long descriptor is left out here, and follows in a DATA packet of its own.
      if (descriptor !== "") this.#handler.connect(descriptor);
    } else if (type === PACKET.DATA) {
      this.#handler.connect(packet.toString("latin1", DATA_HEADER_SIZE));
    } else {
      throw new RangeError("expected a CONNECT packet");
    }
  }

  #receiveAfterAccept(packet: Buffer): void {
    const type = packet.readUInt8(4);
    if (type === PACKET.MARKER) {
      this.#takeRequest();
      this.#handler.marker(packet.readUInt8(10));
      return;
    }
    if (type !== PACKET.DATA) throw new RangeError("expected a DATA packet");
    const flags = packet.readUInt16BE(HEADER_SIZE);
    if (flags & FLAG_EOF) {
      this.end();
      return;
    }
    this.#requestSize += packet.length;
    if (this.#requestSize > MAX_REQUEST_SIZE) throw new RangeError("the request is too large");
    this.#requestParts.push(packet.subarray(DATA_HEADER_SIZE));
    if (flags & FLAG_LAST_OF_REQUEST) this.#handler.request(this.#takeRequest());
  }

  #takeRequest(): Buffer {
    const request = Buffer.concat(this.#requestParts);
    this.#requestParts = [];
    this.#requestSize = 0;
    return request;
  }

  #send(type: number, body: Buffer, headerSize = HEADER_SIZE): void {
    if (this.muted || !this.#socket.writable) return;
    const packet = Buffer.concat([Buffer.alloc(headerSize), body]);
    packet.writeUIntBE(packet.length, 0, this.#lengthSize);
    packet.writeUInt8(type, 4);
    this.#socket.write(packet);
  }
}
