tests:
  - name: billing reads claims, and changes none
    as: {roles: [billing]}
    allow:
      - GET /claim/v1/claims/*
    deny:
      - call: PATCH /claim/v1/claims/*
        body: {data: {attributes: {description: Changed}}}
