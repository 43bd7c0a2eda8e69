# The role of a caller who sends no credentials. The API definitions need no entry: they are open to all.
# With these grants ANYONE can open an account on a PolicyCenter (pc) server. Write "endpoints: []" to stop that.
name: Unauthenticated
endpoints:
  - {endpoint: /account/v1/accounts, methods: [POST]}
  # These two work only through request inclusion, because the caller cannot access any existing account.
  - {endpoint: /account/v1/accounts/*/contacts, methods: [POST]}
  - {endpoint: /account/v1/accounts/*/locations, methods: [POST]}
accessibleFields:
  Account:
    view: [id, accountNumber]
    edit: [initialAccountHolder, initialPrimaryLocation, accountHolder, primaryLocation, producerCodes, organizationType]
  AccountContact:
    view: [id]
    edit: "*"
  AccountLocation:
    view: [id]
    edit: "*"
