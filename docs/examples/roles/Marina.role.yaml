name: Marina
endpoints:
  - {endpoint: /boat/v1/boats, methods: [GET, POST]}
  - {endpoint: /boat/v1/boats/*, methods: [GET, PATCH]}
accessibleFields:
  Boat:
    view: "*public"
    edit: [name, mooring_Ext]
