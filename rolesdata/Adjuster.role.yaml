# An internal user who handles claims. Tax IDs are masked.
name: Adjuster
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET, POST]}
  - {endpoint: /claim/v1/claims/**, methods: [GET, POST, PATCH, DELETE]}
  - {endpoint: /common/v1/documents, methods: [GET, POST]}
  - {endpoint: /common/v1/documents/**, methods: [GET, PATCH, DELETE]}
  - {endpoint: /common/v1/activities, methods: [GET]}
  - {endpoint: /common/v1/activities/**, methods: [GET, POST]}
  - {endpoint: /common/v1/notes/*, methods: [GET, PATCH, DELETE]}
  - {endpoint: /common/v1/typelists/*, methods: [GET]}
  - {endpoint: /claim/v1/claim-infos, methods: [GET]}
  - {endpoint: /claim/v1/search/claims-v2, methods: [POST]}
  - {endpoint: /claim/v1/unverified-policies, methods: [POST]}
  - {endpoint: /composite/v1/composite, methods: [POST]}
  - {endpoint: /policy/v1/policies, methods: [GET]}
  - {endpoint: /policy/v1/policies/*, methods: [GET]}
  - {endpoint: /policy/v1/search/policies, methods: [POST]}
accessibleFields:
  "*":
    view: "*"
    edit: ["*public", "*internal"]
