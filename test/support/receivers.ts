import { once } from "node:events";
import { createServer } from "node:http";
import { buffer, text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";
import { onTestFinished } from "vitest";

/**
 * A loopback HTTP server for webhook, Slack and Teams alerts, closed when the test ends.
 * `requests` has every attempt as `{ path, headers, body, json }`, and `accepted` those answered with 2xx.
 * An answer is a status, `{ status, headers, body }`, "hang" or "reset". Those in `next` are used up first,
 * then `answer` holds.
 */
export async function httpReceiver({ answer = 200, next = [], port = 0 } = {}) {
  const receiver = { url: "", port, requests: [], accepted: [], answer, next: [...next], alerts, close };
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const received = { path: request.url, headers: request.headers, body, json: JSON.parse(body) };
    receiver.requests.push(received);

    const given = receiver.next.shift() ?? receiver.answer;
    if (given === "reset") request.socket.destroy();
    if (typeof given === "string") return;
    const reply = typeof given === "number" ? { status: given } : given;
    if (reply.status < 300) receiver.accepted.push(received);
    response.writeHead(reply.status, reply.headers).end(reply.body);
  });

  /** The accepted webhook alerts of one event. */
  function alerts(event: string) {
    return receiver.accepted.map(({ json }) => json).filter((alert) => alert.event === event);
  }

  async function close() {
    server.closeAllConnections();
    await new Promise((done) => server.close(done));
  }

  await once(server.listen(port, "127.0.0.1"), "listening");
  onTestFinished(close);
  receiver.port = server.address().port;
  receiver.url = `http://127.0.0.1:${receiver.port}/hooks/private-path`;
  return receiver;
}

/**
 * A loopback SMTP server, closed when the test ends. `channel` is the entry of `alerts` that reaches it, and
 * `mails` has `{ from, to, user, secure, headers, text }`. Codes in `next` refuse one mail each ("hang" never
 * answers), and `unknown` lists recipients to refuse. Other options go to smtp-server.
 */
export async function smtpReceiver({ login, next = [], unknown = [], ...options } = {}) {
  const receiver = { port: 0, channel: {}, mails: [], logins: [], next: [...next] };
  const refusal = (responseCode, message) => Object.assign(new Error(message), { responseCode });
  const server = new SMTPServer({
    authOptional: !login,
    disableReverseLookup: true,
    closeTimeout: 50,
    logger: false,
    onAuth({ username, password }, _, done) {
      receiver.logins.push(username);
      if (username === login?.user && password === login?.password) done(null, { user: username });
      else done(refusal(535, `No login ${username} with ${password}`));
    },
    onRcptTo: ({ address }, _, done) => done(unknown.includes(address) ? refusal(550, "No such user") : null),
    async onData(stream, { envelope, user, secure }, done) {
      const raw = (await buffer(stream)).toString("latin1");
      const code = receiver.next.shift();
      if (code === "hang") return;
      if (code) return done(refusal(code, "Not accepted"));
      const to = envelope.rcptTo.map(({ address }) => address);
      receiver.mails.push({ from: envelope.mailFrom.address, to, user, secure, ...parseMail(raw) });
      done();
    },
    ...options,
  });
  // A client that refuses the certificate hangs up in mid-handshake.
  server.on("error", () => {});

  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => new Promise((done) => server.close(done)));
  receiver.port = server.server.address().port;
  const addresses = { from: "orascribe@example.com", to: ["team@example.com"] };
  receiver.channel = { type: "email", host: "127.0.0.1", port: receiver.port, ...addresses };
  return receiver;
}

/** Headers by their lower-case names, unfolded and still encoded; the text decoded. */
function parseMail(raw) {
  const end = raw.indexOf("\r\n\r\n");
  const lines = raw.slice(0, end).split(/\r\n(?![ \t])/);
  const pairs = lines.map((line) => line.replaceAll("\r\n", "").split(/: ?(.*)/s));
  const headers = Object.fromEntries(pairs.map(([name, value]) => [name.toLowerCase(), value]));
  const body = decoded(raw.slice(end + 4), headers["content-transfer-encoding"]);
  return { headers, text: body.toString("utf8").replaceAll("\r\n", "\n") };
}

function decoded(body, encoding) {
  if (encoding !== "quoted-printable") return Buffer.from(body, encoding === "base64" ? "base64" : "latin1");
  const byteOf = (_, hex) => String.fromCharCode(Number.parseInt(hex, 16));
  return Buffer.from(body.replaceAll("=\r\n", "").replace(/=([0-9A-F]{2})/g, byteOf), "latin1");
}
