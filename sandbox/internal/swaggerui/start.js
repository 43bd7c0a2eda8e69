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

window.ui = SwaggerUIBundle({
  dom_id: "#swagger-ui",
  urls: [
    { name: "Claim API", url: root + "rest/claim/v1/openapi.json" },
    { name: "Common API", url: root + "rest/common/v1/openapi.json" },
    { name: "Composite API", url: root + "rest/composite/v1/openapi.json" },
  ],
  requestInterceptor: underRoot,
  presets: [SwaggerUIBundle.presets.apis, SwaggerUIStandalonePreset],
  layout: "StandaloneLayout",
  validatorUrl: null, // the default is a service on the internet
  defaultModelsExpandDepth: 0,
});
