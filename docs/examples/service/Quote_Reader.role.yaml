name: Quote reader
endpoints:
  - endpoint: /quotes/*
    methods: [GET]
accessibleFields:
  Quote:
    view: "*public"
