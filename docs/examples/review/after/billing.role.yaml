name: Billing
endpoints:
  - {endpoint: /claim/v1/claims/*, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/notes, methods: [GET]}
  - {endpoint: /policy/v1/policies, methods: [GET]}
accessibleFields:
  Claim: {view: [id, claimNumber]}
  Note: {view: [id]}
  Policy: {view: [id]}
