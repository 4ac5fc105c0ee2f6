// Ory Polis's library behind Node's own HTTP server, which costs less than the Next.js application that Polis ships.
// Arguments: a JSON file of settings, and a port on loopback.

import "./loopback-only.js";

import { Buffer } from "node:buffer";
import { generateKeyPairSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import process from "node:process";
import { text } from "node:stream/consumers";
import { URL, URLSearchParams } from "node:url";

import { controllers } from "@boxyhq/saml-jackson";

/** @typedef {{status: number, location?: string, body?: object}} Reply */

const CALLBACK = "https://app.example.com/callback";

/** @type {{database: string, audience: string, acs: string, metadata: string}} */
const given = JSON.parse(readFileSync(process.argv[2], "utf8"));
const acs = new URL(given.acs);
const keys = generateKeyPairSync("rsa", {
  modulusLength: 2048,
  publicKeyEncoding: { type: "spki", format: "pem" },
  privateKeyEncoding: { type: "pkcs8", format: "pem" },
});
const jwtSigningKeys = {
  public: Buffer.from(keys.publicKey).toString("base64"),
  private: Buffer.from(keys.privateKey).toString("base64"),
};
const { connectionAPIController, oauthController } = await controllers({
  externalUrl: acs.origin,
  samlPath: acs.pathname,
  samlAudience: given.audience,
  idpEnabled: true,
  noAnalytics: true,
  openid: { jwsAlg: "RS256", jwtSigningKeys },
  db: { engine: "sql", type: "postgres", url: given.database },
});
const owner = { tenant: "firm", product: "app" };
const [existing] = await connectionAPIController.getConnections(owner);
const connection =
  existing ??
  (await connectionAPIController.createSAMLConnection({
    ...owner,
    rawMetadata: given.metadata,
    defaultRedirectUrl: CALLBACK,
    redirectUrl: [CALLBACK],
  }));

/**
 * @param {import("node:http").IncomingMessage} request
 * @returns {Promise<Reply>}
 */
async function answer(request) {
  const form = Object.fromEntries(new URLSearchParams(await text(request)));
  const [path, query] = (request.url ?? "").split("?");
  const client = { client_id: connection.clientID, client_secret: connection.clientSecret };
  switch (path) {
    case "/oidc/authorize": {
      const asked = { ...Object.fromEntries(new URLSearchParams(query)), client_id: client.client_id };
      return { status: 302, location: (await oauthController.authorize(asked)).redirect_url };
    }
    case "/oidc/token":
      return { status: 200, body: await oauthController.token({ ...form, ...client }) };
    case acs.pathname:
      return { status: 302, location: (await oauthController.samlResponse(form)).redirect_url };
    case "/token": {
      const grant = { grant_type: "authorization_code", code: form.code, redirect_uri: CALLBACK };
      return { status: 200, body: await oauthController.token({ ...client, ...grant }) };
    }
    case "/userinfo":
      return { status: 200, body: await oauthController.userInfo(form.token) };
    default:
      return { status: request.url === "/readyz" ? 200 : 404 };
  }
}

createServer(async (request, response) => {
  /** @type {Reply} */
  const reply = await answer(request).catch((error) => ({ status: 500, body: { error: String(error) } }));
  response.statusCode = reply.status;
  if (reply.location) {
    response.setHeader("Location", reply.location);
  }
  response.end(JSON.stringify(reply.body));
}).listen(Number(process.argv[3]), "127.0.0.1");
