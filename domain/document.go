package domain

import (
	"errors"
	"time"
)

// SecuritySensitive is the security type of a document that external users can never access.
const SecuritySensitive = "sensitive"

// Document is a file and its metadata. It may belong to a claim.
type Document struct {
	Record
	Name         string
	Status       string
	Type         string
	Description  string
	Author       string
	MimeType     string
	DocUID       string
	SecurityType string
	Inbound      *bool
	Obsolete     *bool
	DateModified time.Time
	Contents     []byte // nil if there is no file
	ContentsType string // the media type that came with the upload
}

const documentTable = "Document"

func (*Document) kind() Kind { return Kind{Table: documentTable, Listed: true} }

func (d *Document) traits() Traits {
	texts := len(d.Name) + len(d.Description) + len(d.Author) + len(d.MimeType) + len(d.DocUID)
	return Traits{
		Sensitive: d.SecurityType == SecuritySensitive,
		Size:      texts + len(d.Contents) + len(d.ContentsType),
	}
}

// CreateDocument stores a new document.
func (tx *Tx) CreateDocument(document Document) (*Document, error) {
	document.ID = NewID()
	created, err := tx.UpdateDocument(document)
	switch {
	case !errors.Is(err, ErrNotFound):
		return created, err
	case document.Parent().ID == "":
		return nil, &RuleError{Attribute: "claim", Cause: err,
			Message: "claim is required: only a service, or a user with ignoreacl, can create a document without a claim"}
	}
	return nil, &RuleError{Attribute: "claim", Message: "there is no claim with the id given in the attribute claim", Cause: err}
}

// UpdateDocument stores a changed document.
func (tx *Tx) UpdateDocument(document Document) (*Document, error) {
	document.DateModified = tx.actor.Now()
	return tx.Documents.Put(document)
}
