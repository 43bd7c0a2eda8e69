# An internal user who reads the claims on the policies that they underwrite.
name: Underwriter
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET]}
  - {endpoint: /claim/v1/claims/*, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/documents, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/documents/**, methods: [GET]}
  - {endpoint: /common/v1/documents, methods: [GET]}
  - {endpoint: /common/v1/documents/**, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/policy, methods: [GET]}
accessibleFields:
  "*":
    view: ["*public", "*internal"]
