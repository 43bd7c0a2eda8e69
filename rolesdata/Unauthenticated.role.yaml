# The role of a caller who sends no credentials. The API definitions need no entry: they are open to all.
# With these grants ANYBODY can open an account at a pc server. Write "endpoints: []" to stop that.
name: Unauthenticated
endpoints:
  - {endpoint: /account/v1/accounts, methods: [POST]}
  # These two work only as included entries: the caller reaches no account.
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
