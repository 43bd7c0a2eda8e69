# The file's name is the role's name. A collection and its elements need separate entries.
name: My service
endpoints:
  - endpoint: /claim/v1/claims
    methods: [GET]
  - endpoint: /claim/v1/claims/*
    methods: [GET]
accessibleFields:
  Claim:
    view: [id, claimNumber, state]
