package e2e

import (
	"testing"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestAPropertyIsRequiredOnlyForItsOwnSubtype(t *testing.T) {
	t.Parallel()
	const contacts = "POST " + claimsPath + "/cc:101/contacts"
	usual := startTenant(t, swagger()).holding("All")
	refusing := startTenant(t, swagger(), sandboxtest.WithRefuse("constraint")).holding("All")
	for _, service := range []caller{usual, refusing} {
		service.do(contacts, `{"contactSubtype":"Company","companyName":"Okoro Glass"}`).is("201")
		service.do(contacts, `{"contactSubtype":"Doctor"}`).is("201")
		service.do(contacts, `{"contactSubtype":"Company"}`).is("400 bad_input").says(`companyName is required for the subtype "Company"`)
		service.do(contacts, `{"contactSubtype":"Person","firstName":"Noor","lastName":""}`).is("400 bad_input").says("lastName is required")
	}
	const mixed = `{"contactSubtype":"Person","lastName":"Okoro","companyName":"Okoro Glass"}`
	usual.do(contacts, mixed).is("201")
	refusing.do(contacts, mixed).is("400 strict").says("companyName belongs to another subtype: Company")

	id := refusing.do(contacts, `{"contactSubtype":"Person","lastName":"Okoro"}`).is("201").attr("id")
	refusing.do("PATCH "+claimsPath+"/cc:101/contacts/"+id, `{"firstName":"Noor"}`).is("200")
	refusing.do("PATCH "+claimsPath+"/cc:101/contacts/"+id, `{"companyName":"x"}`).is("400 strict")

	refusing.do("POST "+kites+"/flyers", `{"flyerSubtype":"Judge","lastName":"Okoro"}`).is("201")
	refusing.do("POST "+kites+"/flyers", `{"flyerSubtype":"Club","rank":{"code":"a"}}`).is("201") // validateSubtype is false
}

func TestFlatSubtypesInANestedObjectOfAConvertedFile(t *testing.T) {
	t.Parallel()
	own := func(subtype string) string {
		return `{"type":"string","x-gw-extensions":{"requiredForCreate":true,"entitySubtype":` + subtype + `}}`
	}
	holder := `{"x-gw-extensions":{"discriminatorProperty":"kind"},"properties":{"kind":` + plainText +
		`,"lastName":` + own(`["Person","Doctor"]`) + `,"companyName":` + own(`"Company"`) + `}}`
	owner := start(t, definitionsOf(potAPI(potWith(`"b":`+bankRef+`,"holder":`+holder))), potRoles()).holding("Owner")
	owner.do("POST "+pots, `{"holder":{"kind":"Company","companyName":"c"}}`).is("201")
	owner.do("POST "+pots, `{"holder":{"kind":"Doctor"}}`).is("400 bad_input").says("holder.lastName is required")
}
