// Behind a proxy, the server can have a path prefix that is not in the definitions, so it is added to each request.
const root = new URL("../..", location.href);

function underRoot(request) {
  const url = new URL(request.url, location.href);
  if (url.origin === root.origin && !url.pathname.startsWith(root.pathname)) {
    url.pathname = root.pathname + url.pathname.slice(1);
    request.url = url.href;
  }
  return request;
}

function prepare(request) {
  const authorization = request.headers?.Authorization ?? request.headers?.authorization ?? "";
  // Otherwise the 401 for a wrong secret or password opens the browser's own password prompt.
  const isForToken = new URL(request.url, location.href).pathname.endsWith("/v1/token");
  if (isForToken || authorization.startsWith("Basic ")) request.credentials = "omit";
  // A Swagger 2 definition asks for "Bearer" and a token, and an OpenAPI 3 definition for only the token. Each form works in both.
  const token = /^(?:Bearer +)*(eyJ\S+)\s*$/i.exec(authorization)?.[1];
  if (token) {
    delete request.headers.authorization;
    request.headers.Authorization = `Bearer ${token}`;
  }
  return underRoot(request);
}

// Swagger UI drops the authorization when another API is chosen, but all of these APIs have the same hub. Its own option to keep
// the authorization would put secrets in the browser's storage.
const keepAuthorization = () => ({ statePlugins: { auth: { wrapActions: { restoreAuthorization: () => () => {} } } } });

// Swagger UI would go on showing the error of an earlier attempt after other credentials are entered.
const clearingErrors = (authorize, system) => (credentials) => {
  system.errActions.clear({ source: "auth" });
  return authorize(credentials);
};
const clearOldErrors = () => ({ statePlugins: { auth: { wrapActions: { authorize: clearingErrors } } } });

// The sign-in window does not go through requestInterceptor, so its URL needs the prefix added separately.
const openWindow = window.open.bind(window);
window.open = (url, ...rest) => openWindow(underRoot({ url }).url, ...rest);

// The list has a tenant's APIs too, if the server has loaded any. The Claim API is first, so it opens by default.
async function listDefinitions() {
  const response = await fetch(root + "rest/apis");
  const apis = Object.values(await response.json());
  apis.sort((a, b) => (b.basePath === "/claim/v1") - (a.basePath === "/claim/v1"));
  return apis.map((api) => ({ name: api.title, url: root + "rest" + api.docs }));
}

listDefinitions().then((urls) => {
  window.ui = SwaggerUIBundle({
    dom_id: "#swagger-ui",
    urls,
    requestInterceptor: prepare,
    plugins: [keepAuthorization, clearOldErrors],
    oauth2RedirectUrl: new URL("oauth2-redirect.html", location.href).href,
    presets: [SwaggerUIBundle.presets.apis, SwaggerUIStandalonePreset],
    layout: "StandaloneLayout",
    validatorUrl: null, // the default is a service on the internet
    defaultModelsExpandDepth: 0,
  });
  window.ui.initOAuth({ usePkceWithAuthorizationCodeGrant: true });
});
