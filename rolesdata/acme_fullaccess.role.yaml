# Every endpoint, field and special permission that this server has. It avoids **, which would
# also grant whatever is added later.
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
