# Run this with: cloudapi roles test tests/my_service.test.yaml --config cloudapi.yaml
tests:
  - name: my service reads claims, and changes none
    as: {client: my_service}       # or user: NAME, or roles: [ROLE]; add context: USER to send a user context
    allow:
      - GET /claim/v1/claims
      - GET /claim/v1/claims/*     # * is every id; write an id to test one record
    deny:
      - GET /claim/v1/claims/*/check-sets
      - call: PATCH /claim/v1/claims/*
        body: {data: {attributes: {description: Changed}}}
        reason: operation_not_allowed
    sees: {Claim: [id, claimNumber]}
    neverSees: {Claim: [faultRating, insuredTaxId]}

# A rule holds for every role, client and user, including those that are added later.
rules:
  - name: only the full-access role creates automated activities
    whoCan: permission restcreateautomatedactivity   # or view FIELD, edit FIELD, or METHOD PATTERN
    only: {roles: [acme_fullaccess]}                 # also clients: [ID] and users: [NAME]
