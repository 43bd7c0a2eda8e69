# Every built-in endpoint, and every field and special permission. It avoids **, which would also grant
# whatever is added later. So a loaded API needs a role of its own.
name: Acme full access
endpoints:
  - {endpoint: /claim/v1/*, methods: "*"}
  - {endpoint: /claim/v1/search/*, methods: "*"}
  - {endpoint: /claim/v1/claims/*, methods: "*"}
  - {endpoint: /claim/v1/claims/*/*, methods: "*"}
  - {endpoint: /claim/v1/claims/*/*/*, methods: "*"}
  - {endpoint: /claim/v1/claims/*/documents/*/content, methods: "*"}
  - {endpoint: /common/v1/*, methods: "*"}
  - {endpoint: /common/v1/*/*, methods: "*"}
  - {endpoint: /common/v1/*/*/*, methods: "*"}
  - {endpoint: /composite/v1/composite, methods: "*"}
  - {endpoint: /account/v1/*, methods: "*"}
  - {endpoint: /account/v1/*/*, methods: "*"}
  - {endpoint: /account/v1/accounts/*/*, methods: "*"}
  - {endpoint: /account/v1/accounts/*/*/*, methods: "*"}
  - {endpoint: /policy/v1/*, methods: "*"}
  - {endpoint: /policy/v1/*/*, methods: "*"}
accessibleFields:
  "*":
    view: "*"
    edit: "*"
permissions: [restunmasktaxid, restcreateautomatedactivity]
