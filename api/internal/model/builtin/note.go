package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

func notes(lists *field.Typelists) resource.Declaration {
	return resource.Declaration{
		Name:     "Note",
		Parent:   "Claim",
		Audience: domain.InternalOnly,
		Fields: []*field.Field{
			{Name: "body", Type: field.String{}, Flags: field.Required | field.DetailOnTenant},
			{Name: "subject", Type: field.String{}},
			{Name: "topic", Type: lists.Open("NoteTopicType")},
			{Name: "securityType", Type: lists.Open("NoteSecurityType")},
			{Name: "confidential", Type: field.Boolean{}},
			{Name: "relatedTo", Type: field.Link{}},
			{Name: "author", Type: field.Reference("User"), Flags: field.ReadOnly, Default: field.Creator},
			{Name: "createdDate", Type: field.DateTime{}, Flags: field.ReadOnly, Default: field.CreateTime},
		},
		Routes: []resource.Route{
			at(ClaimAPI, claimPath+"/notes", list("List notes"), create("Create a note")),
			at(CommonAPI, "/notes/{noteId}", read("Read a note"), update("Change a note"), remove("Delete a note")),
		},
	}
}
