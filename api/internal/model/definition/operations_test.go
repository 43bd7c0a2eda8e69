package definition

import (
	"strings"
	"testing"
)

func TestARequiredBodyIsReadInAnyLetterCase(t *testing.T) {
	const file = `
openapi: 3.0.3
servers: [{url: /rest/pot/v1}]
paths:
  /pots:
    post:
      responses: {"204": {description: Done}}
      requestBody:
        required: VALUE
        content:
          application/json:
            schema: {required: [data], properties: {data: {properties: {attributes: {properties: {name: {type: string}}}}}}}
`
	for value, want := range map[string]bool{"true": true, "True": true, "TRUE": true, "false": false, "False": false} {
		api, err := Read("pot.yaml", strings.NewReader(strings.Replace(file, "VALUE", value, 1)))
		if err != nil {
			t.Fatal(err)
		}
		if got := api.Paths[0].Operations[0].NeedsBody; got != want {
			t.Errorf("required: %s is read as %v", value, got)
		}
	}
}
