// Package constraint checks a request against the parts of a tenant's definition that the field types leave out:
// limits such as maxLength, the subtype that a discriminator chooses, and query parameters.
//
// Most of what it finds is a violation, which the server accepts unless it refuses the leniency "constraint".
// A wrong type or a read-only value in the chosen subtype is an error.
package constraint

import (
	"net/url"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// maxReported limits the errors and the violations of one request.
const maxReported = 20

// Operation has the constraints of one operation.
type Operation struct {
	// Body is nil if the operation has no request body.
	Body       *definition.Shape
	Parameters []definition.Parameter
	// HasOwnSchema is set if the field types come from a schema other than Body. The field types then do not check the
	// properties that only Body makes read-only, or makes required inside an object.
	HasOwnSchema bool
}

// Body has the attributes of a request body, which the field types have already accepted.
type Body struct {
	Attributes *parsetree.Node
	Path       string
	// IsNew is set if the attributes are for a new record.
	IsNew bool
	// StoredSubtype is used if the attributes have no discriminator.
	StoredSubtype string
	// EveryKeyword also checks the keywords that a request may break without notice, such as multipleOf. Generated data obeys them.
	// It leaves out after, which a date in a file cannot obey on every day.
	EveryKeyword bool
	// Now is the time that before and after refer to. If it is zero, as for a data file, they are not checked.
	Now time.Time
	// Users is set only for a data file, as in a field.Decoder.
	Users *domain.Users
}

// Discriminator returns the name of the attribute that chooses a record's subtype, or "".
func (o *Operation) Discriminator() string {
	if o.Body == nil {
		return ""
	}
	return o.Body.Discriminator
}

// CheckBody returns the errors and the violations in a body.
func (o *Operation) CheckBody(body Body) (errors, violations []parsetree.Error) {
	if o.Body == nil {
		return nil, nil
	}
	c := checker{root: body.Path, users: body.Users, hasOwnSchema: o.HasOwnSchema, steps: make([]step, 0, 8)}
	c.everyKeyword = body.EveryKeyword
	c.now = body.Now
	c.checkObject(o.Body, o.Body, body.Attributes, body.IsNew, body.StoredSubtype)
	return c.errors, c.violations
}

// CheckQuery returns the violations in a query.
func (o *Operation) CheckQuery(query url.Values, now time.Time) []parsetree.Error {
	var violations []parsetree.Error
	for i := range o.Parameters {
		parameter := &o.Parameters[i]
		values := query[parameter.Name]
		if len(values) == 0 && !parameter.Required {
			continue
		}
		if len(values) == 0 {
			violations = append(violations, parsetree.Error{Path: parameter.Name, Message: "is a required query parameter"})
			continue
		}
		violations = append(violations, checkParameter(parameter, values, now)...)
	}
	return violations
}

func checkParameter(parameter *definition.Parameter, values []string, now time.Time) []parsetree.Error {
	c := checker{root: parameter.Name, isQuery: true, now: now}
	for _, node := range nodesOf(parameter.Shape, values, parameter.Separator) {
		c.checkValue(&parameter.Property, nil, node)
	}
	return append(c.errors, c.violations...)
}

// nodesOf converts a query parameter's values to JSON nodes. An array may be sent as a repeated parameter, or with a separator.
func nodesOf(shape *definition.Shape, values []string, separator string) []*parsetree.Node {
	if shape.Kind == definition.List && len(values) > 0 {
		items := strings.Split(strings.Join(values, separator), separator)
		return []*parsetree.Node{{Kind: parsetree.List, Items: scalarsOf(shape.Item.Shape, items)}}
	}
	if shape.Kind.IsObject() {
		return nil
	}
	return scalarsOf(shape, values)
}

func scalarsOf(shape *definition.Shape, values []string) []*parsetree.Node {
	allows := func(node *parsetree.Node) bool {
		return shape.Kind != definition.Anything && len(matching(&definition.Property{Shape: shape}, node)) > 0
	}
	var nodes []*parsetree.Node
	for _, text := range values {
		node := &parsetree.Node{Kind: parsetree.String, Text: text}
		_, isNumber := definition.ParseNumber(text)
		isBoolean := strings.EqualFold(text, "true") || strings.EqualFold(text, "false")
		switch {
		case isNumber && allows(&parsetree.Node{Kind: parsetree.Number}):
			node.Kind = parsetree.Number
		case isBoolean && allows(&parsetree.Node{Kind: parsetree.Bool}):
			node.Kind = parsetree.Bool
		}
		nodes = append(nodes, node)
	}
	return nodes
}
