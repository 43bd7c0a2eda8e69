# An agent, who follows the claims on the policies that they sold.
name: Producer
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET]}
  - {endpoint: /claim/v1/claims/*, methods: [GET]}
accessibleFields:
  Claim:
    view: [id, claimNumber, insured, lossDate, policyNumber, state]
