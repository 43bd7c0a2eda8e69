clients:
  - {id: acme_externaldocumentmanager, secret: sandbox-secret, roles: [acme_externaldocumentmanager]}
  - {id: acme_externalbillingapp, secret: sandbox-secret, roles: [acme_externalbillingapp]}
  - {id: acme_fullaccess, secret: sandbox-secret, roles: [acme_fullaccess]}
  - {id: acme_portal, secret: sandbox-secret, roles: [acme_portal], allowUserContext: true}
  - {id: acme_reporting, secret: sandbox-secret, serviceAccount: uma}
  - {id: acme_webapp, redirectUris: ["http://127.0.0.1/callback"]} # the server adds a redirect URI for Swagger UI
users:
  - {username: ann, displayName: Ann Adjuster, email: ann@example.com, password: sandbox-secret, roles: [Adjuster],
     permissions: [actown, paycreate], paymentLimit: "5000.00"}
  - {username: abe, displayName: Abe Adjuster, email: abe@example.com, password: sandbox-secret, roles: [Adjuster],
     permissions: [actown]}
  - {username: sam, displayName: Sam Supervisor, email: sam@example.com, password: sandbox-secret, roles: [Adjuster, Claims Supervisor],
     permissions: [actown, paycreate], paymentLimit: "50000.00"}
  - {username: uma, displayName: Uma Underwriter, email: uma@example.com, password: sandbox-secret, roles: [Underwriter]}
  - {username: su, displayName: Super User, email: su@example.com, password: sandbox-secret, roles: [acme_fullaccess],
     permissions: [actown, paycreate, ignoreacl], paymentLimit: "1000000.00", unrestricted: true}
externalUsers:
  - {username: ray, email: ray@example.com, password: sandbox-secret, roles: [Insured], strategy: policyNumbers, ids: [PA-1001]}
  - {username: pat, email: pat@example.com, password: sandbox-secret, roles: [Producer], strategy: producerCodes, ids: [P-7]}
  - {username: vic, email: vic@example.com, password: sandbox-secret, roles: [Vendor], strategy: gwabuid, ids: ["ab:900"]}
