# An internal user who maintains accounts, reads policies, and reads the claims on the policies that they underwrite.
name: Underwriter
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET]}
  - {endpoint: /claim/v1/claims/*, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/documents, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/documents/**, methods: [GET]}
  - {endpoint: /common/v1/documents, methods: [GET]}
  - {endpoint: /common/v1/documents/**, methods: [GET]}
  - {endpoint: /claim/v1/claims/*/policy, methods: [GET]}
  - {endpoint: /policy/v1/policies, methods: [GET]}
  - {endpoint: /policy/v1/policies/*, methods: [GET]}
  - {endpoint: /policy/v1/search/policies, methods: [POST]}
  - {endpoint: /account/v1/accounts, methods: [GET, POST]}
  - {endpoint: /account/v1/accounts/**, methods: [GET, POST, PATCH]}
  - {endpoint: /account/v1/search/accounts, methods: [POST]}
accessibleFields:
  "*":
    view: ["*public", "*internal"]
  Account:
    edit: ["*public", "*internal"]
  AccountContact:
    edit: ["*public", "*internal"]
  AccountLocation:
    edit: ["*public", "*internal"]
