package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
)

func vehicleIncidents(lists *field.Typelists) resource.Declaration {
	vehicle := field.Nested{Table: field.NewTable("Vehicle",
		&field.Field{Name: "make", Type: field.String{}},
		&field.Field{Name: "model", Type: field.String{}},
		&field.Field{Name: "year", Type: field.Integer{}},
		&field.Field{Name: "vin", Type: field.String{}},
		&field.Field{Name: "licensePlate", Type: field.String{}},
		&field.Field{Name: "state", Type: lists.Open("Jurisdiction")},
	)}
	return resource.Declaration{
		Name:   "VehicleIncident",
		Parent: "Claim",
		Fields: []*field.Field{
			{Name: "lossParty", Type: lists.Open("LossPartyType")},
			{Name: "severity", Type: lists.Open("SeverityType")},
			{Name: "damageDescription", Type: field.String{}},
			{Name: "collision", Type: field.Boolean{}},
			{Name: "driver", Type: field.Link{To: "ClaimContact"}},
			{Name: "vehicle", Type: vehicle},
		},
		Routes: []resource.Route{
			at(ClaimAPI, claimPath+"/vehicle-incidents", list("List vehicle incidents"), create("Create a vehicle incident")),
			at(ClaimAPI, claimPath+"/vehicle-incidents/{incidentId}",
				read("Read a vehicle incident"), update("Change a vehicle incident"), remove("Delete a vehicle incident")),
		},
	}
}
