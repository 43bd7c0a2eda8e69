# A repair shop. The role allows an upload, but the vendor strategy is read-only and still refuses it.
name: Vendor
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET]}
  - {endpoint: /claim/v1/claims/*, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/service-requests, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/service-requests/*, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/documents, methods: [GET, POST]}
accessibleFields:
  Claim:
    view: [id, claimNumber, description, lossCause, lossDate]
  ServiceRequest:
    view: "*public"
  Document:
    view: [id, name, type]
    edit: [name, status, type, contents]
