package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

func accountLocations(lists *field.Typelists) resource.Declaration {
	return resource.Declaration{
		Name:   accountLocation,
		Parent: "Account",
		Fields: append(locationFields(lists), field.Derived("displayName", field.String{}, locationName)),
		Label:  "displayName",
		Routes: []resource.Route{
			at(AccountAPI, accountPath+"/locations", list("List locations"), create("Create a location")),
			at(AccountAPI, accountPath+"/locations/{locationId}", read("Read a location"), update("Change a location")),
		},
	}
}

func locationFields(lists *field.Typelists) []*field.Field {
	return append(addressFields(lists), &field.Field{Name: "nonSpecific", Type: field.Boolean{}})
}

func locationName(location domain.Entity) field.Value { return addressName(field.ValuesOf(location)) }
