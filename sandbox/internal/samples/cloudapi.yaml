# Start a server with this file: cloudapi serve --config cloudapi.yaml
# Every key is optional. Paths are relative to this file.

app: pc            # pc, cc or bc: the prefix of every scope
samples: true      # false leaves out the sample clients and users, which data.yaml refers to
roles: roles       # a folder of role files, which are reloaded when they change
data: data.yaml
# definitions: definitions   # a folder of your tenant's swagger.json files
strict: false      # true refuses requests that a tenant would probably refuse

clients:
  - {id: my_service, secret: sandbox-secret, roles: [my_service]}
# - {id: my_portal, secret: sandbox-secret, roles: [acme_portal], allowUserContext: true}
# - {id: my_reports, secret: sandbox-secret, serviceAccount: ann}
# - {id: my_spa, redirectUris: ["http://localhost:3000/callback"], postLogoutRedirectUris: ["http://localhost:3000"]}   # a public client has no secret

# users:
#   - {username: kim, email: kim@example.com, password: sandbox-secret, roles: [Adjuster], permissions: [actown, paycreate], paymentLimit: "2500.00"}
#   - {username: admin, password: sandbox-secret, unrestricted: true, permissions: [ignoreacl]}   # can use every endpoint and field without a role

# externalUsers:
#   - {username: dale, email: dale@example.com, password: sandbox-secret, roles: [Insured], strategy: policyNumbers, ids: [PA-3003]}

# typelists: {LossCause: [earthquake, {code: mold, name: Mold}]}
# deployment: {tenant: acme, project: gwcp, planetClass: lower}
# hub: {audience: cloudapi, tokenLifetime: 1h}
# proxyUsers: {service: serviceuser, external: extuser, unauthenticated: uauser, default: defaultuser}
