# Run this with: cloudapi roles test tests/my_service.test.yaml --config cloudapi.yaml
tests:
  - name: my service reads claims, and changes none
    as: {client: my_service}       # or user: NAME, or roles: [ROLE]; add context: USER to send a user context
    allow:
      - GET /claim/v1/claims
      - GET /claim/v1/claims/cc:101
    deny:
      - GET /claim/v1/claims/cc:101/check-sets
      - call: PATCH /claim/v1/claims/cc:101
        body: {data: {attributes: {description: Changed}}}
        reason: operation_not_allowed
    sees: {Claim: [id, claimNumber]}
    neverSees: {Claim: [faultRating, insuredTaxId]}
