# In learn mode, this role replaces the roles of every authenticated caller. It grants everything.
endpoints:
  - {endpoint: /**, methods: "*"}
accessibleFields:
  "*":
    view: "*"
    edit: "*"
permissions: [restunmasktaxid, restcreateautomatedactivity]
