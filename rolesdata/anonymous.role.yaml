# A user who opened an account without credentials, and calls with the token from that response.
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
