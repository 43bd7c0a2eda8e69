package request

import (
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/constraint"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// AttributesPath is where the attributes are in a body.
const AttributesPath = "data.attributes"

const envelopeShape = `an object such as {"data":{"attributes":{...}}}`

// Source supplies the body of a part. The body is read once, and only after endpoint access and resource access have been checked.
type Source interface {
	// Read reports all the errors of a body together.
	Read(expected Expected) (Body, error)
}

// Expected describes the body that an operation accepts.
type Expected struct {
	Resource  *resource.Resource
	Operation *resource.Operation
	// SkipUnknown ignores unknown properties.
	SkipUnknown bool
	// StoredSubtype is the discriminator of the record that a PATCH changes, or "".
	StoredSubtype string
	// Now is the time that a definition's limits on dates refer to. If it is zero, they are not checked.
	Now time.Time
}

// Body is a request body that has been read.
type Body struct {
	// Input has the record's attributes, or the operation's arguments.
	Input field.Input
	// Converted has the arguments whose field in the new record is of another kind. Lost names those that could not be converted.
	Converted field.Input
	Lost      []string
	// Declared is copied from field.Decoder.Declared.
	Declared field.Input
	// Violations has the limits of the API definition that the body breaks.
	Violations []parsetree.Error
	// Links has the references in Input. Their targets have not been checked yet.
	Links    []field.SentLink
	Checksum string
	// Uploaded is set if the file in Input came from the content part of a multipart body.
	// File has the uploaded file instead if the resource has no field for it.
	Uploaded bool
	File     field.Value
	// Skipped has the unknown properties, if the caller asked for unknown properties to be ignored.
	Skipped []string

	// Correctable is set, along with an error, if fixing the body could not require any grant beyond those that this Body requires.
	Correctable bool

	// Included has the entries of a request inclusion. Requests and Selections have the parts of a composite.
	Included   []Entry
	Requests   []Subrequest
	Selections []Subrequest
	// Batch has the requests of a batch.
	Batch []BatchRequest
}

type bodyReader struct {
	field.Decoder
	expected Expected
	table    *field.Table
	// file is the field that an upload fills. inlineFile is set if a JSON body can also contain the file.
	file       *field.Field
	inlineFile bool
	kind       resource.Kind
	body       Body
}

func newBodyReader(expected Expected) *bodyReader {
	b := &bodyReader{expected: expected, table: expected.Operation.Sendable(expected.Resource), kind: expected.Operation.Kind}
	b.SkipUnknown = expected.SkipUnknown
	if expected.Operation.SetsFields() {
		b.file = expected.Resource.File
		b.inlineFile = expected.Resource.FileIsField()
	}
	return b
}

func (b *bodyReader) finish() (Body, error) {
	b.body.Links = b.Links
	b.body.Declared = b.Declared
	b.body.Input, b.body.Converted, b.body.Lost = b.expected.Operation.ArgumentsToFields(b.body.Input, b.expected.Resource)
	if len(b.Errors) > 0 {
		b.body.Correctable = b.AccessNeutralErrors == len(b.Errors) && len(b.body.Included) == 0
		return b.body, problem.BadBody(b.Errors)
	}
	b.body.Skipped = b.Skipped
	return b.body, nil
}

func (b *bodyReader) mayBeEmpty() bool { return b.expected.Operation.BodyOptional }

func (b *bodyReader) emptyBody() error {
	if b.kind == resource.Composite {
		return problem.Bad("", "is empty; it must be %s", compositeShape)
	}
	if b.kind == resource.Batch {
		return problem.Bad("", "is empty; it must be %s", batchShape)
	}
	return problem.Bad("", "is empty; it must be %s", envelopeShape)
}

// root reads a whole body.
func (b *bodyReader) root(root *parsetree.Node) {
	keys := []string{"data", "included"}
	switch b.kind {
	case resource.Composite:
		b.composite(root)
		return
	case resource.Batch:
		b.batch(root)
		return
	case resource.Search, resource.Delete:
		keys = []string{"data"}
	}
	if !b.Object(root, "", envelopeShape, keys...) {
		return
	}
	if included := root.Member("included"); included != nil && slices.Contains(keys, "included") {
		b.included(included)
	}
	data := b.member(root, "", "data")
	if data != nil && b.Object(data, "data", "an object", "attributes", "checksum") {
		b.data(data, "data")
	}
}

func (b *bodyReader) member(parent *parsetree.Node, path, key string) *parsetree.Node {
	if b.mayBeEmpty() && parent.Member(key) == nil {
		return nil
	}
	if parent.Member(key) == nil {
		b.AccessNeutralErrors++
	}
	return b.Require(parent, path, key)
}

// data reads the checksum and the attributes in an object.
func (b *bodyReader) data(data *parsetree.Node, path string) {
	if checksum := data.Member("checksum"); checksum != nil && checksum.Kind != parsetree.Null {
		b.body.Checksum = b.Name(checksum, path+".checksum")
	}
	if b.kind == resource.Delete {
		return
	}
	attributes := b.member(data, path, "attributes")
	if attributes == nil {
		return
	}
	b.body.Input = b.Attributes(b.table, attributes, path+".attributes", b.kind != resource.Update)
	if constraints := b.expected.Operation.Constraints; constraints != nil && len(b.Errors) == 0 {
		body := constraint.Body{Attributes: attributes, Path: path + ".attributes", IsNew: b.kind == resource.Create}
		body.StoredSubtype = b.expected.StoredSubtype
		body.Now = b.expected.Now
		b.Errors, b.body.Violations = constraints.CheckBody(body)
	}
	if b.kind == resource.Search && len(b.Errors) == 0 {
		b.requireCriterion(attributes)
	}
}

func (b *bodyReader) requireCriterion(attributes *parsetree.Node) {
	for _, criterion := range b.body.Input {
		if criterion.Value.Valid {
			return
		}
	}
	names := b.table.NamesWhere(func(*field.Field) bool { return true })
	b.Fail(attributes, AttributesPath, "needs at least one of: %s", strings.Join(names, ", "))
}
