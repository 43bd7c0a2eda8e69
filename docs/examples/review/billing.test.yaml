tests:
  - name: billing reads claims, and changes none
    as: {roles: [billing]}
    allow:
      - GET /claim/v1/claims/cc:101
    deny:
      - call: PATCH /claim/v1/claims/cc:101
        body: {data: {attributes: {description: Changed}}}
