// Swagger UI's own redirect page has an inline script, which the Content-Security-Policy would block.

function handOver(waiting) {
  const outcome = new URLSearchParams(location.search);
  const fail = (message) => waiting.errCb({ authId: waiting.auth.name, source: "auth", level: "error", message });
  if (outcome.get("state") !== waiting.state) {
    fail("The state parameter does not match this sign-in.");
  } else if (!outcome.get("code")) {
    fail(`${outcome.get("error")}: ${outcome.get("error_description")}`);
  } else {
    waiting.auth.code = outcome.get("code");
    waiting.callback({ auth: waiting.auth, redirectUrl: waiting.redirectUrl });
  }
  close();
}

if (opener?.swaggerUIRedirectOauth2) handOver(opener.swaggerUIRedirectOauth2);
