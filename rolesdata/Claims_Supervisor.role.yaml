# Adds to the Adjuster role, so a user needs both. This role has no endpoints of its own.
name: Claims Supervisor
accessibleFields:
  Claim:
    edit: "*sensitive"
permissions: [restunmasktaxid]
