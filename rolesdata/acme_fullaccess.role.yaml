# Every built-in endpoint, and every field and special permission. It avoids **, which would also grant
# endpoints that are added later. An API that you load from definitions therefore needs its own role.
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
  - {endpoint: /async/v1/requests/*, methods: "*"}
  - {endpoint: /async/v1/requests/*/response, methods: "*"}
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
