# Held beside Adjuster, which it widens: it has no endpoint of its own.
name: Claims Supervisor
accessibleFields:
  Claim:
    edit: "*sensitive"
permissions: [restunmasktaxid]
