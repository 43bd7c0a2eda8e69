# In learn mode, this role stands in for those of every authenticated caller. It grants everything.
endpoints:
  - {endpoint: /**, methods: "*"}
accessibleFields:
  "*":
    view: "*"
    edit: "*"
permissions: [restunmasktaxid, restcreateautomatedactivity]
