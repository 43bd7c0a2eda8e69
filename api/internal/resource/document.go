package resource

import (
	"bytes"
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

func documents() *Resource {
	type document = *domain.Document
	statuses := field.Typelist{{"draft", "Draft"}, {"approving", "Approving"}, {"approved", "Approved"}, {"final", "Final"}}
	securityTypes := field.Typelist{{"unrestricted", "Unrestricted"}, {domain.SecuritySensitive, "Sensitive"}}
	types := field.Typelist{
		{"other", "Other"}, {"letter_received", "Letter received"}, {"letter_sent", "Letter sent"}, {"email", "Email"},
		{"estimate", "Estimate"}, {"invoice", "Invoice"}, {"photo", "Photo"}, {"policereport", "Police report"}, {"statement", "Statement"},
	}
	contents := &field.Field{
		Name: "contents", Type: field.Base64{}, Flags: field.WriteOnly,
		Get: func(e domain.Entity) field.Value {
			d := e.(document)
			return field.Value{Valid: d.Contents != nil, Bytes: d.Contents, Label: d.ContentsType}
		},
		Set: func(e domain.Entity, v field.Value) {
			// Copies, since either may be a small part of a large buffer that the storage limit would not see.
			e.(document).Contents, e.(document).ContentsType = bytes.Clone(v.Bytes), strings.Clone(v.Label)
		},
	}

	r := define("Document", func(t domain.Tables) domain.Table[domain.Document] { return t.Documents },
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
		field.Claim(field.Fixed),
		contents,
	)
	r.File = contents
	return r
}

// addDocuments returns the collection under a claim.
func (c *Catalogue) addDocuments() *Endpoint {
	r := documents()
	inDataFile(r, "documents", func(_ domain.Tables, document *domain.Document) {
		document.DateModified = cmp.Or(document.DateModified, document.UpdateTime)
	})
	remove := func(tx *domain.Tx, document domain.Entity, _ field.Input) (domain.Entity, error) {
		return nil, tx.Documents.Delete(document.Meta().ID)
	}
	addAt := func(basePath, short string) *Endpoint {
		element := c.add(r, basePath, short+"/{documentId}", nil,
			get(Read, "Read a document"),
			update("Change a document", rule((*domain.Tx).UpdateDocument)),
			&Operation{Kind: Delete, Method: http.MethodDelete, Status: http.StatusNoContent, Summary: "Delete a document", Rule: remove})
		c.addBelow(element, "content", get(Content, "Read the file of a document"))
		return c.add(r, basePath, short, element,
			get(List, "List documents"), create("Create a document", rule((*domain.Tx).CreateDocument)))
	}
	addAt(CommonAPI, "/documents")
	return addAt(ClaimAPI, claimPath+"/documents")
}
