# A policyholder, who reads their policies, reports a loss and uploads documents.
name: Insured
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET, POST]}
  - {endpoint: /claim/v1/claims/*, methods: [GET, PATCH]}
  - {endpoint: /claim/v1/claims/*/submit, methods: [POST]}
  - {endpoint: /claim/v1/claims/*/cancel, methods: [POST]}
  - {endpoint: /claim/v1/claims/*/documents, methods: [GET, POST]}
  - {endpoint: /claim/v1/claims/*/documents/**, methods: [GET]}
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
  - {endpoint: /account/v1/accounts, methods: [GET]}
  - {endpoint: /account/v1/accounts/**, methods: [GET]}
accessibleFields:
  Claim:
    view: "*public"
    edit: [policyNumber, lossDate, lossCause, lossLocation, description, reporter, reportedByType, mainContact]
  Document:
    view: "*public"
    edit: [name, status, type, description, mimeType, contents]
  ClaimContact:
    view: "*public"
    edit: "*public"
  VehicleIncident:
    view: "*public"
    edit: "*public"
  Policy:
    view: "*public"
  ClaimSearchResultWrapper:
    view: [id, claimId, claimNumber, policyNumber, insuredName, lossDate, status]
  TypeList:
    view: "*"
  PolicySearchResult:
    view: "*public"
  Account:
    view: "*public"
  AccountContact:
    view: "*public"
  AccountLocation:
    view: "*public"
