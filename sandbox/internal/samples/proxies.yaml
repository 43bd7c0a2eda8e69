# The four proxy users, which exist even when the samples are turned off. They have no password.
users:
  - {username: serviceuser, id: "default_data:serviceuser", displayName: Service Proxy User,
     permissions: [paycreate], paymentLimit: "10000.00"}
  - {username: extuser, id: "default_data:extuser", displayName: External Proxy User}
  - {username: uauser, id: "default_data:uauser", displayName: Unauthenticated Proxy User}
  - {username: defaultuser, id: "default_data:defaultuser", displayName: Default Proxy User}
proxyUsers: {service: serviceuser, external: extuser, unauthenticated: uauser, default: defaultuser}
