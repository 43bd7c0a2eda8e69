name: Billing
endpoints:
  - {endpoint: /claim/v1/claims/*, methods: [GET, PATCH]}
  - {endpoint: /claim/v1/claims/*/check-sets, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/notes, methods: [GET]}
  - {endpoint: /policy/v1/policies, methods: [GET]}
accessibleFields:
  Claim: {view: [id, claimNumber], edit: [description]}
  CheckSet: {view: [id]}
  Note: {view: [id]}
  Policy: {view: [id]}
