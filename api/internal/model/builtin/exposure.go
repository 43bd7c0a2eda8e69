package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
)

func exposures(lists *field.Typelists) resource.Declaration {
	states := lists.Closed("ExposureState", field.Codes{{"open", "Open"}})
	return resource.Declaration{
		Name:   "Exposure",
		Parent: "Claim",
		Fields: []*field.Field{
			{Name: "primaryCoverage", Type: lists.Open("CoverageType"), Flags: field.Required},
			{Name: "coverageSubtype", Type: lists.Open("CoverageSubtype"), Flags: field.Required},
			{Name: "lossParty", Type: lists.Open("LossPartyType")},
			{Name: "claimant", Type: field.Link{To: "ClaimContact"}},
			{Name: "vehicleIncident", Type: field.Link{To: "VehicleIncident"}},
			{Name: "jurisdiction", Type: lists.Open("Jurisdiction"), Flags: field.LoadedFirstInFiles},
			{Name: "state", Type: states, Flags: field.ReadOnly, Default: field.Always("open")},
		},
		Routes: []resource.Route{
			at(ClaimAPI, claimPath+"/exposures", list("List exposures"), create("Create an exposure")),
			at(ClaimAPI, claimPath+"/exposures/{exposureId}",
				read("Read an exposure"), update("Change an exposure"), remove("Delete an exposure")),
		},
	}
}
