package builtin

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

func documents(lists *field.Typelists) resource.Declaration {
	return resource.Declaration{
		Name:        "Document",
		Parent:      "Claim",
		Typed:       resource.TypeOf[domain.Document](),
		Fields:      documentFields(lists),
		File:        "contents",
		Routes:      slices.Concat(documentRoutes(CommonAPI, "/documents"), documentRoutes(ClaimAPI, claimPath+"/documents")),
		Section:     "documents",
		State:       documentState(),
		Complete:    completeDocument,
		NoInclusion: true,
		Original:    true,
	}
}

func documentRoutes(api, collection string) []resource.Route {
	element := collection + "/{documentId}"
	change := update("Change a document").WithRule(rule((*domain.Tx).UpdateDocument))
	return []resource.Route{
		at(api, element, read("Read a document"), change, remove("Delete a document")),
		at(api, element+"/content", &resource.Operation{Kind: resource.Content, Summary: "Read the file of a document"}),
		at(api, collection,
			list("List documents"),
			create("Create a document").WithRule(rule((*domain.Tx).CreateDocument)).WithGuard(resource.GuardsFirst)),
	}
}

func documentFields(lists *field.Typelists) []*field.Field {
	type document = *domain.Document
	statuses := lists.Closed("DocumentStatusType", field.Codes{
		{"draft", "Draft"}, {"approving", "Approving"}, {"approved", "Approved"}, {"final", "Final"},
	})
	securityTypes := lists.Closed("DocumentSecurityType", field.Codes{
		{"unrestricted", "Unrestricted"}, {domain.SecuritySensitive, "Sensitive"},
	})
	types := lists.Closed("DocumentType", field.Codes{
		{"other", "Other"}, {"letter_received", "Letter received"}, {"letter_sent", "Letter sent"},
		{"email", "Email"}, {"estimate", "Estimate"}, {"invoice", "Invoice"},
		{"photo", "Photo"}, {"policereport", "Police report"}, {"statement", "Statement"},
	})
	return []*field.Field{
		field.Text("name", field.Required, func(d document) *string { return &d.Name }),
		field.Of("status", statuses, field.Required, func(d document) *string { return &d.Status }),
		field.Of("type", types, field.Required, func(d document) *string { return &d.Type }),
		field.Text("description", 0, func(d document) *string { return &d.Description }),
		field.Text("author", 0, func(d document) *string { return &d.Author }),
		field.Text("mimeType", 0, func(d document) *string { return &d.MimeType }),
		field.Bool("inbound", 0, func(d document) **bool { return &d.Inbound }),
		field.Bool("obsolete", 0, func(d document) **bool { return &d.Obsolete }),
		field.Text("docUID", 0, func(d document) *string { return &d.DocUID }),
		field.Of("securityType", securityTypes, 0, func(d document) *string { return &d.SecurityType }),
		field.Time("dateModified", field.ReadOnly, func(d document) *time.Time { return &d.DateModified }),
		field.Claim(field.CreateOnly | field.SandboxOnly),
		{Name: "contents", Type: field.Base64{}, Flags: field.WriteOnly | field.SandboxOnly, Get: getContents, Set: setContents},
	}
}

func getContents(record domain.Entity) field.Value {
	document := record.(*domain.Document)
	return field.Value{Valid: document.Contents != nil, Bytes: document.Contents, Label: document.ContentsType}
}

// setContents copies a file that uses only part of a large buffer, because the storage limit would not count the rest of the buffer.
func setContents(record domain.Entity, file field.Value) {
	document := record.(*domain.Document)
	document.Contents = file.Bytes
	if spare := cap(file.Bytes) - len(file.Bytes); spare > len(file.Bytes)/8 {
		document.Contents = bytes.Clone(file.Bytes)
	}
	document.ContentsType = strings.Clone(file.Label)
}

func completeDocument(_ domain.Tables, record domain.Entity) error {
	document := record.(*domain.Document)
	document.DateModified = cmp.Or(document.DateModified, document.UpdateTime)
	return nil
}
