# A service that calls for its users. With GW-User-Context, a call needs this role and the user's.
name: Acme portal
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET, POST]}
  - {endpoint: /claim/v1/claims/*, methods: [GET, PATCH]}
  - {endpoint: /claim/v1/claims/*/submit, methods: [POST]}
  - {endpoint: /claim/v1/claims/*/cancel, methods: [POST]}
  - {endpoint: /claim/v1/claims/*/documents, methods: [GET, POST]}
  - {endpoint: /claim/v1/claims/*/documents/**, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/check-sets, methods: [GET, POST]}
  - {endpoint: /common/v1/documents, methods: [GET]}
  - {endpoint: /common/v1/documents/**, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/contacts, methods: [GET, POST]}
  - {endpoint: /claim/v1/claims/*/contacts/*, methods: [GET, PATCH]}
  - {endpoint: /claim/v1/claims/*/vehicle-incidents, methods: [GET, POST]}
  - {endpoint: /claim/v1/claims/*/vehicle-incidents/*, methods: [GET, PATCH]}
  - {endpoint: /claim/v1/claims/*/policy, methods: [GET]}
  - {endpoint: /claim/v1/search/claims-v2, methods: [POST]}
  - {endpoint: /common/v1/typelists/*, methods: [GET]}
  - {endpoint: /composite/v1/composite, methods: [POST]}
  - {endpoint: /policy/v1/policies, methods: [GET]}
  - {endpoint: /policy/v1/policies/*, methods: [GET]}
  - {endpoint: /policy/v1/search/policies, methods: [POST]}
  - {endpoint: /account/v1/accounts, methods: [GET, POST]}
  - {endpoint: /account/v1/accounts/**, methods: [GET, POST, PATCH]}
  - {endpoint: /account/v1/search/accounts, methods: [POST]}
accessibleFields:
  "*":
    view: ["*public", "*internal"]
    edit: "*public"
