# Invented data, arranged so that each sample caller can access a different set of claims.
policies:
  - {id: "pc:1", policyNumber: PA-1001, policyType: PersonalAuto, accountNumber: A-100, producerCode: P-7, underwriter: uma,
     insured: {id: "ab:1", displayName: Ray Insured}, effectiveDate: 2020-01-01, expirationDate: 2099-01-01}
  - {id: "pc:2", policyNumber: HO-2002, policyType: Homeowners, accountNumber: A-100, producerCode: P-9, underwriter: uma,
     insured: {id: "ab:2", displayName: Robin Homeowner}, effectiveDate: 2020-01-01, expirationDate: 2099-01-01}
  - {id: "pc:3", policyNumber: PA-3003, policyType: PersonalAuto, accountNumber: A-300, producerCode: P-7,
     insured: {id: "ab:3", displayName: Dale Driver}}
  - {id: "pc:4", policyNumber: CP-4004, policyType: CommercialProperty, accountNumber: A-400,
     insured: {id: "ab:4", displayName: Corner Bakery}, effectiveDate: 2024-01-01, expirationDate: 2025-01-01}

claims:
  - {id: "cc:101", policyNumber: PA-1001, lossDate: 2025-03-01, assignedUser: ann, description: Hail dented the roof,
     lossType: AUTO, lossCause: hail, faultRating: nofault, insuredTaxId: 900-11-6789}
  - {id: "cc:102", policyNumber: PA-1001, lossDate: 2024-06-12, assignedUser: abe, description: Cracked windshield,
     lossType: AUTO, lossCause: glassbreakage, state: closed, closeDate: 2024-07-01}
  - {id: "cc:103", policyNumber: HO-2002, lossDate: 2025-01-20, assignedUser: ann, description: Burst pipe in the kitchen,
     lossType: PR, lossCause: waterdamage, insuredTaxId: 900-22-4321}
  - {id: "cc:104", policyNumber: HO-2002, lossDate: 2025-08-09, assignedUser: abe, description: Fence blown down,
     lossType: PR, lossCause: wind}
  - {id: "cc:105", policyNumber: PA-3003, lossDate: 2025-05-17, assignedUser: abe, description: Hit from behind at a light,
     lossType: AUTO, lossCause: rearend, faultRating: thirdparty}
  - {id: "cc:106", policyNumber: CP-4004, lossDate: 2024-11-02, assignedUser: sam, description: Oven fire,
     lossType: PR, lossCause: fire, faultRating: insured}
  - {id: "cc:107", policyNumber: PA-3003, lossDate: 2025-09-30, assignedUser: ann, description: Mirror torn off,
     lossType: AUTO, lossCause: vandalism, state: draft}

documents:
  - {id: "cc:201", claim: "cc:101", name: Repair estimate, status: final, type: estimate, securityType: unrestricted,
     mimeType: text/plain, contents: Um9vZiBhbmQgaG9vZDogMSw4NTAuMDAgdXNkCg==}
  - {id: "cc:202", claim: "cc:101", name: Investigation notes, status: draft, type: other, securityType: sensitive,
     mimeType: text/plain, contents: Rm9yIGludGVybmFsIHVzZXJzIG9ubHkuCg==}
  - {id: "cc:203", claim: "cc:103", name: Plumber's invoice, status: final, type: invoice, securityType: unrestricted}
  - {id: "cc:204", claim: "cc:105", name: Police report, status: final, type: policereport, securityType: unrestricted}
  - {id: "cc:205", name: Unsorted letter, status: draft, type: letter_received, inbound: true}

serviceRequests:
  - {id: "cc:301", claim: "cc:101", kind: serviceonly, specialist: {id: "ab:900", displayName: Vic's Repairs}}
  - {id: "cc:302", claim: "cc:101", kind: quoteonly, specialist: {id: "ab:901", displayName: Other Garage}}
  - {id: "cc:303", claim: "cc:104", kind: quoteandservice, specialist: {id: "ab:900", displayName: Vic's Repairs}}

activities:
  - {id: "cc:401", claim: "cc:101", activityPattern: contact_insured, subject: Call about the hail, assignedUser: ann}
  - {id: "cc:402", claim: "cc:105", activityPattern: legal_review, subject: Review liability, assignedUser: sam}

# Records of any other type go here, each with the API path that creates it.
records:
  - path: /claims/cc:101/notes
    attributes: {id: "cc:501", body: Ray will send photos., createUser: ann}
  - path: /claims/cc:101/contacts
    attributes: {id: "cc:601", contactSubtype: Person, firstName: Ray, lastName: Insured, dateOfBirth: 1980-05-17, taxId: 900-11-6789}
  - path: /claims/cc:101/vehicle-incidents
    attributes: {id: "cc:701", driver: "cc:601", vehicle: {make: Volvo, year: 2019}}
  - path: /claims/cc:101/exposures
    attributes: {id: "cc:801", primaryCoverage: PACompCov, coverageSubtype: PACompCov, vehicleIncident: "cc:701"}
  - path: /unverified-policies
    attributes: {id: "pc:5", policyNumber: UV-5005, policyType: PersonalAuto}
