# Somebody who has opened an account with no credentials, and holds the token that came with it.
name: anonymous
endpoints:
  - {endpoint: /account/v1/accounts, methods: [GET]}
  - {endpoint: /account/v1/accounts/*, methods: [GET, PATCH]}
  - {endpoint: /account/v1/accounts/*/contacts, methods: [GET, POST]}
  - {endpoint: /account/v1/accounts/*/contacts/*, methods: [GET, PATCH]}
  - {endpoint: /account/v1/accounts/*/locations, methods: [GET, POST]}
  - {endpoint: /account/v1/accounts/*/locations/*, methods: [GET, PATCH]}
accessibleFields:
  Account:
    view: "*public"
    edit: [accountHolder, primaryLocation, organizationType]
  AccountContact:
    view: "*public"
    edit: "*public"
  AccountLocation:
    view: "*public"
    edit: "*public"
