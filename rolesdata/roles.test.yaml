# Tests of the built-in roles. Run them with: cloudapi roles test rolesdata/roles.test.yaml
tests:
  - name: the document manager lists and creates documents, and nothing else
    as: {client: acme_externaldocumentmanager}
    allow: [GET /documents, POST /documents]
    deny: [GET /documents/cc:201, DELETE /documents/cc:201, GET /claims]

  - name: billing pays, and learns nothing about fault
    as: {client: acme_externalbillingapp}
    allow: [GET /claims, GET /claims/cc:101, POST /claims/cc:101/check-sets]
    deny:
      - DELETE /documents/cc:201
      - {call: "GET /claims?sort=faultRating", reason: field_not_viewable}
      - {call: PATCH /claims/cc:101, body: {data: {attributes: {description: x}}}, reason: operation_not_allowed}
    sees: {Claim: [id, claimNumber]}
    neverSees: {Claim: [faultRating, insuredTaxId]}

  - name: full access has it all
    as: {client: acme_fullaccess}
    allow: [DELETE /documents/cc:202, GET /claims/cc:101/notes, POST /accounts, GET /policies, POST /composite]
    sees: {Claim: [faultRating, insuredTaxId]}

  - name: the portal gives an adjuster no more than it has itself
    as: {client: acme_portal, context: ann}
    allow: [GET /claims/cc:101, POST /claims]
    deny: [POST /claims/cc:101/close, GET /claims/cc:101/notes, GET /claims/cc:102]
    neverSees: {Claim: [insuredTaxId]}

  - name: an adjuster works her own claims
    as: {user: ann}
    allow: [POST /claims/cc:101/close, POST /claims/cc:101/notes, GET /documents/cc:202, POST /search/policies]
    deny:
      - {call: GET /claims/cc:102, reason: resource_not_accessible}
      - {call: PATCH /claims/cc:101, body: {data: {attributes: {insuredTaxId: "1"}}}, reason: field_not_editable}
      - {call: "GET /claims?sort=insuredTaxId", reason: field_not_viewable}

  - name: a supervisor also handles tax IDs
    as: {user: sam}
    allow:
      - {call: PATCH /claims/cc:106, body: {data: {attributes: {insuredTaxId: "1"}}}}
      - GET /claims?sort=insuredTaxId

  - name: an underwriter keeps accounts, and only reads claims
    as: {user: uma}
    allow: [POST /accounts, PATCH /accounts/pc:a1, GET /policies/pc:3, GET /claims/cc:101]
    deny: [PATCH /claims/cc:101, GET /claims/cc:105]
    neverSees: {Claim: [insuredTaxId]}

  - name: a policyholder reports a loss, and can access only his own claims
    as: {user: ray}
    allow: [POST /claims, POST /claims/cc:101/documents, GET /policies/pc:1]
    deny: [GET /claims/cc:103, GET /documents/cc:202, GET /claims/cc:101/notes, GET /policies/pc:2, GET /accounts/pc:a1]
    neverSees: {Claim: [faultRating, insuredTaxId], ClaimContact: [dateOfBirth, taxId]}

  - name: a producer opens accounts, and follows what she sold
    as: {user: pat}
    allow: [POST /accounts, GET /accounts/pc:a2, GET /claims/cc:105]
    deny: [GET /accounts/pc:a3, GET /policies/pc:2, PATCH /claims/cc:105]
    neverSees: {Claim: [description]}

  - name: a vendor reads the claims that he works on
    as: {user: vic}
    allow: [GET /claims/cc:101, GET /claims/cc:101/service-requests/cc:301]
    deny:
      - GET /claims/cc:101/service-requests/cc:302
      - {call: POST /claims/cc:101/documents, reason: resource_read_only}
    neverSees: {Claim: [insured, policyNumber]}

  - name: with no credentials one opens an account, and no more
    as: {anonymous: true}
    allow: [POST /accounts]
    deny: [GET /accounts, POST /accounts/pc:a1/contacts, GET /claims]

  - name: the role of an anonymous user has accounts alone
    as: {roles: [anonymous]}
    allow: [PATCH /accounts/pc:a1, POST /accounts/pc:a1/contacts]
    deny: [POST /accounts, GET /policies]
    neverSees: {AccountContact: [taxId]}
