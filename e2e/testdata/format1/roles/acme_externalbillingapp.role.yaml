# A service that pays claims, and sees only enough of a claim to find it.
name: Acme external billing app
endpoints:
  - endpoint: /claim/v1/claims
    methods: [GET]
  - endpoint: /claim/v1/claims/*
    methods: [GET]
  - endpoint: /claim/v1/claims/*/check-sets
    methods: [GET, POST]
  - endpoint: /claim/v1/claims/*/check-sets/*
    methods: [GET]
accessibleFields:
  Claim:
    view: [id, claimNumber, lossDate, policyNumber, state]
  CheckSet:
    view: "*"
    edit: [primaryCheckToWrite]
