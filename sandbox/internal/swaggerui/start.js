// Behind a proxy the server has a path of its own, which the definitions know nothing of.
const root = new URL("../..", location.href);

function underRoot(request) {
  const url = new URL(request.url, location.href);
  if (url.origin === root.origin && !url.pathname.startsWith(root.pathname)) {
    url.pathname = root.pathname + url.pathname.slice(1);
    request.url = url.href;
  }
  return request;
}

// The sign-in window is no request, so it needs the same by another way.
const openWindow = window.open.bind(window);
window.open = (url, ...rest) => openWindow(underRoot({ url }).url, ...rest);

window.ui = SwaggerUIBundle({
  dom_id: "#swagger-ui",
  urls: [
    { name: "Claim API", url: root + "rest/claim/v1/openapi.json" },
    { name: "Common API", url: root + "rest/common/v1/openapi.json" },
    { name: "Account API", url: root + "rest/account/v1/openapi.json" },
    { name: "Policy API", url: root + "rest/policy/v1/openapi.json" },
    { name: "Composite API", url: root + "rest/composite/v1/openapi.json" },
  ],
  requestInterceptor: underRoot,
  oauth2RedirectUrl: new URL("oauth2-redirect.html", location.href).href,
  presets: [SwaggerUIBundle.presets.apis, SwaggerUIStandalonePreset],
  layout: "StandaloneLayout",
  validatorUrl: null, // the default is a service on the internet
  defaultModelsExpandDepth: 0,
});
window.ui.initOAuth({ usePkceWithAuthorizationCodeGrant: true });
