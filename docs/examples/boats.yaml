definitions: definitions
roles: roles
effects:
  - call: POST /boat/v1/boats
    set: {hullNumber: "H-{sequence}", state: moored, registeredAt: "{now}"}
  - call: POST /boat/v1/boats/*/launch
    require: {state: [moored, ashore]}
    set: {state: afloat}
  - call: POST /boat/v1/boats/*/haul-out
    require: {state: afloat}
    set: {state: ashore}
