// The two ways to get a token without a control route. Each returns a caller for "Try a call".

import { root, throwUnreachable } from "./control.js";

const base64url = (bytes) => btoa(String.fromCharCode(...bytes)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");

async function post(path, request) {
  const response = await fetch(root + path, { method: "POST", ...request }).catch(throwUnreachable);
  if (!response.ok) throw new Error(`POST ${path} was refused with ${response.headers.get("X-Sandbox-Reason")}. See the Calls view.`);
  return response;
}

// signIn runs the authorization code flow as the sample application would, and submits the hub's sign-in form for the user.
export async function signIn(username) {
  if (!crypto.subtle) throw new Error("PKCE needs a secure page: open the console on localhost, or over HTTPS.");
  const verifier = base64url(crypto.getRandomValues(new Uint8Array(32)));
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier));
  const client = { client_id: "acme_webapp", redirect_uri: "http://127.0.0.1/callback" };
  const request = {
    ...client, response_type: "code", response_mode: "form_post", scope: "openid",
    code_challenge: base64url(new Uint8Array(digest)), code_challenge_method: "S256",
  };

  const form = new URLSearchParams({ ...request, username, password: "sandbox-secret" });
  const page = await post("/oauth2/default/v1/authorize", { body: form });
  const code = /name="code" value="(\w+)"/.exec(await page.text())?.[1] ?? "";
  const exchange = new URLSearchParams({ ...client, grant_type: "authorization_code", code, code_verifier: verifier });
  const reply = await post("/oauth2/default/v1/token", { body: exchange });
  const tokens = await reply.json();
  return {
    name: username, description: "signed in through acme_webapp", token: tokens.access_token, idToken: tokens.id_token,
    origin: [
      "acme_webapp sent the user to the hub's /v1/authorize, with a PKCE challenge.",
      `${username} entered a password there, and the hub sent a code back.`,
      "acme_webapp exchanged the code and its PKCE verifier for these tokens, at /v1/token.",
    ],
  };
}

export const accountsPath = "/rest/account/v1/accounts";

export const newAccount = JSON.stringify({
  data: {
    attributes: {
      initialAccountHolder: { contactSubtype: "Person", firstName: "Noor", lastName: "Okoro" },
      initialPrimaryLocation: { nonSpecific: true, state: { code: "CA" } },
      producerCodes: [{ id: "P-7" }],
    },
  },
});

export async function openAccount() {
  const response = await post(accountsPath, { headers: { "Content-Type": "application/json" }, body: newAccount });
  return {
    name: "anonymous", description: "has opened an account", token: response.headers.get("GW-Access-Token"),
    origin: ["A caller with no credentials opened an account.", "The application, and not the hub, sent this token in GW-Access-Token."],
  };
}
