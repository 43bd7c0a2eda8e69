# A service that lists and creates documents, and does nothing else.
name: Acme external document manager
endpoints:
  - endpoint: /common/v1/documents
    methods: [GET, POST]
accessibleFields:
  Document:
    view: "*"
    edit: "*"
