# An agent, who opens accounts, and reads the policies that they sold and the claims on those policies.
name: Producer
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET]}
  - {endpoint: /claim/v1/claims/*, methods: [GET]}
  - {endpoint: /policy/v1/policies, methods: [GET]}
  - {endpoint: /policy/v1/policies/*, methods: [GET]}
  - {endpoint: /policy/v1/search/policies, methods: [POST]}
  - {endpoint: /account/v1/accounts, methods: [GET, POST]}
  - {endpoint: /account/v1/accounts/**, methods: [GET, POST, PATCH]}
  - {endpoint: /account/v1/search/accounts, methods: [POST]}
accessibleFields:
  Claim:
    view: [id, claimNumber, insured, lossDate, policyNumber, state]
  Policy:
    view: "*public"
  PolicySearchResult:
    view: "*public"
  AccountSearchResult:
    view: "*public"
  Account:
    view: "*public"
    edit: "*public"
  AccountContact:
    view: "*public"
    edit: "*public"
  AccountLocation:
    view: "*public"
    edit: "*public"
