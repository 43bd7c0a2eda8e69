window.ui = SwaggerUIBundle({
  dom_id: "#swagger-ui",
  urls: [
    { name: "Claim API", url: "/rest/claim/v1/openapi.json" },
    { name: "Common API", url: "/rest/common/v1/openapi.json" },
    { name: "Composite API", url: "/rest/composite/v1/openapi.json" },
  ],
  presets: [SwaggerUIBundle.presets.apis, SwaggerUIStandalonePreset],
  layout: "StandaloneLayout",
  validatorUrl: null, // the default is a service on the internet
  defaultModelsExpandDepth: 0,
});
