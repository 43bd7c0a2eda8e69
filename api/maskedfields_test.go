package api

import "testing"

func TestTheCatalogueKnowsOfAMaskedValueWithinAField(t *testing.T) {
	d, err := load(map[string]string{"a": withThing(`
		"Thing":{"properties":{"owner":{"$ref":"#/definitions/Owner"},"size":{"type":"string"}}},
		"Owner":{"properties":{"taxId":{"type":"string"},"partner":{"$ref":"#/definitions/Owner"}}}`)})
	if err != nil {
		t.Fatal(err)
	}
	masks := map[string]string{}
	for _, described := range d.Catalogue().Types {
		for _, field := range described.Fields {
			masks[described.Name+"."+field.Name] = field.MaskedUnless
		}
	}
	if masks["Thing.owner"] != "restunmasktaxid" || masks["Thing.size"] != "" {
		t.Errorf("owner is masked unless %q, and size unless %q", masks["Thing.owner"], masks["Thing.size"])
	}
}
