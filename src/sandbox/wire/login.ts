// The password exchange of the 12c verifier. Each side sends 32 random bytes under a key made from the password,
// and both halves make a shared key, under which the client sends the password and the server a known text.
import { createCipheriv, createDecipheriv, createHash, pbkdf2Sync, randomBytes } from "node:crypto";
import { MAX_OPEN_CURSORS } from "./cursors.js";
import { type ClientDescription, notImplemented, OraError } from "./engine.js";
import { MESSAGE } from "./messages.js";
import { MalformedRequest, type Reader } from "./reader.js";
import type { Writer } from "./writer.js";

const RELEASE_19_3 = (19 << 24) | (3 << 16);
const VERIFIER_12C = 0x4815;
/** Oracle asks for 4096, which costs each side milliseconds a login and would guard nothing on loopback. */
const KEY_ROUNDS = 1;
const AES_BLOCK = 16;

type Fields = ReadonlyMap<string, string>;

/** What the first round trip leaves for the second. */
export interface Challenge {
  readonly user: string;
  readonly client: Omit<ClientDescription, "driverName">;
  readonly password: string;
  readonly passwordKey: Buffer;
  readonly mixSalt: Buffer;
  readonly serverHalf: Buffer;
}

interface LoginRequest {
  readonly user: string;
  readonly fields: Fields;
}

export function readLoginRequest(input: Reader): LoginRequest {
  const hasUser = input.skip("b").int() > 0;
  const count = input.skip("ib").int();
  input.skip("bb");
  const user = hasUser ? input.text() : "";
  const entries = input.list(count, () => {
    const entry = [input.sizedText(), input.sizedText()] as const;
    input.skip("i");
    return entry;
  });
  return { user, fields: new Map(entries) };
}

/** An unknown user gets a challenge too, and so fails exactly as a wrong password does. */
export function writeChallenge(out: Writer, { user, fields }: LoginRequest, knownPassword?: string): Challenge {
  const password = knownPassword ?? hex(randomBytes(16));
  const salt = randomBytes(16);
  const mixSalt = randomBytes(16);
  const serverHalf = randomBytes(32);
  const speedySalt = Buffer.concat([salt, Buffer.from("AUTH_PBKDF2_SPEEDY_KEY")]);
  const stretched = pbkdf2Sync(password, speedySalt, KEY_ROUNDS, 64, "sha512");
  const passwordKey = createHash("sha512").update(stretched).update(salt).digest().subarray(0, 32);
  writeFields(out, {
    AUTH_SESSKEY: encrypt(passwordKey, serverHalf),
    AUTH_VFR_DATA: hex(salt),
    AUTH_PBKDF2_CSK_SALT: hex(mixSalt),
    AUTH_PBKDF2_VGEN_COUNT: KEY_ROUNDS,
    AUTH_PBKDF2_SDER_COUNT: KEY_ROUNDS,
  });
  const client = {
    osUser: fields.get("AUTH_SID") ?? "",
    machine: fields.get("AUTH_MACHINE") ?? "",
    terminal: fields.get("AUTH_TERMINAL") ?? "",
    program: fields.get("AUTH_PROGRAM_NM") ?? "",
    processId: fields.get("AUTH_PID") ?? "",
  };
  return { user, client, password, passwordKey, mixSalt, serverHalf };
}

/** Returns the shared key if the client knows the password. */
export function checkProof({ password, passwordKey, mixSalt, serverHalf }: Challenge, fields: Fields): Buffer {
  if (fields.has("AUTH_NEWPASSWORD")) throw notImplemented("changing a password at login");
  const clientHalf = decrypt(passwordKey, fields.get("AUTH_SESSKEY"));
  const sharedKey = pbkdf2Sync(hex(Buffer.concat([clientHalf, serverHalf])), mixSalt, KEY_ROUNDS, 32, "sha512");
  // A random block, the password, and PKCS#7 padding.
  const padded = decrypt(sharedKey, fields.get("AUTH_PASSWORD"));
  const offered = padded.subarray(AES_BLOCK, padded.length - (padded.at(-1) ?? 0));
  if (!offered.equals(Buffer.from(password))) throw new OraError(1017, "invalid username/password; logon denied");
  return sharedKey;
}

export function writeWelcome(out: Writer, sharedKey: Buffer, names: { dbName: string; service: string }): void {
  writeFields(out, {
    AUTH_SVR_RESPONSE: encrypt(sharedKey, Buffer.concat([randomBytes(AES_BLOCK), Buffer.from("SERVER_TO_CLIENT")])),
    AUTH_VERSION_NO: RELEASE_19_3,
    AUTH_DBNAME: names.dbName,
    AUTH_INSTANCENAME: names.dbName,
    AUTH_SC_DBUNIQUE_NAME: names.dbName,
    AUTH_SC_REAL_DBUNIQUE_NAME: names.dbName,
    AUTH_SC_SERVICE_NAME: names.service,
    AUTH_MAX_OPEN_CURSORS: MAX_OPEN_CURSORS,
    AUTH_MAX_IDEN_LENGTH: 128,
  });
}

function writeFields(out: Writer, fields: Record<string, string | number>): void {
  out.u8(MESSAGE.RETURN_VALUES).int(Object.keys(fields).length);
  for (const [key, value] of Object.entries(fields)) {
    out.sized(key).sized(String(value));
    out.int(key === "AUTH_VFR_DATA" ? VERIFIER_12C : 0);
  }
}

function encrypt(key: Buffer, data: Buffer): string {
  const cipher = createCipheriv("aes-256-cbc", key, Buffer.alloc(AES_BLOCK)).setAutoPadding(false);
  return hex(Buffer.concat([cipher.update(data), cipher.final()]));
}

function decrypt(key: Buffer, field = ""): Buffer {
  const data = Buffer.from(field, "hex");
  if (data.length === 0 || data.length % AES_BLOCK !== 0) throw new MalformedRequest("bad proof of the password");
  const cipher = createDecipheriv("aes-256-cbc", key, Buffer.alloc(AES_BLOCK)).setAutoPadding(false);
  return Buffer.concat([cipher.update(data), cipher.final()]);
}

function hex(bytes: Buffer): string {
  return bytes.toString("hex").toUpperCase();
}
