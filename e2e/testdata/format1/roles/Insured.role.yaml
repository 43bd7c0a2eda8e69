# A policyholder, who reports a loss and sends in documents.
name: Insured
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET, POST]}
  - {endpoint: /claim/v1/claims/*, methods: [GET, PATCH]}
  - {endpoint: /claim/v1/claims/*/submit, methods: [POST]}
  - {endpoint: /claim/v1/claims/*/cancel, methods: [POST]}
  - {endpoint: /claim/v1/claims/*/documents, methods: [GET, POST]}
  - {endpoint: /claim/v1/claims/*/documents/**, methods: [GET]}
  - {endpoint: /common/v1/documents, methods: [GET]}
  - {endpoint: /common/v1/documents/**, methods: [GET]}
accessibleFields:
  Claim:
    view: "*public"
    edit: [policyNumber, lossDate, lossCause, description]
  Document:
    view: "*public"
    edit: [name, status, type, description, mimeType, contents]
