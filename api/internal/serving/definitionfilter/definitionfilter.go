// Package definitionfilter writes an API definition without the operations and attributes that a caller's roles do not grant.
//
// A definition is indexed once (index.go, schemas.go), and its text is split at the places that can be left out (pieces.go).
// The result is shared by all callers. A call only decides about each item, and keeps nothing afterwards.
package definitionfilter

import (
	"fmt"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// Roles answers for one caller, with the same checks as for a real call.
type Roles interface {
	GrantsOperation(endpoint *resource.Endpoint, method string) bool
	FieldAccess(typeKey string) role.FieldAccess
}

// Item is an operation or an attribute of a definition.
type Item struct {
	// Pointer has the keys that lead to the item from the root of the definition.
	Pointer []string
	// Method and Path are set for an operation. Endpoint is nil if the catalogue does not have the operation.
	Method   string
	Path     string
	Endpoint *resource.Endpoint
	// Name is set for an attribute. Use is the first place where a type has it. Its Field is nil if the type lacks the attribute.
	Name string
	Use  Use
}

// Use is a top-level field of a type. For a nested attribute, it is the field that contains the attribute.
type Use struct {
	Of    *resource.Resource
	Field *field.Field
}

// Definition is an indexed definition. It is immutable.
type Definition struct {
	Items []Item

	root    *piece
	size    int
	records []record
}

// New indexes the JSON text of the API with this base path.
func New(text []byte, basePath string, catalogue *resource.Catalogue) (*Definition, error) {
	const maxNesting = 256
	root, errs, err := parsetree.ParseJSON(text, parsetree.Limit{Bytes: len(text), Depth: maxNesting})
	if err != nil {
		return nil, err
	}
	if len(errs) > 0 {
		return nil, fmt.Errorf("the definition of %s %s", basePath, errs[0].Message)
	}
	x := newIndexer(root, basePath, catalogue)
	x.addOperations()
	x.addSchemaRules()
	x.moveReferencedValues()
	whole := x.split(root, nil)
	return &Definition{Items: x.items, root: whole, size: len(text), records: x.records}, nil
}

// Fields returns the top-level fields that the definition declares.
func (d *Definition) Fields() map[*field.Field]bool {
	fields := map[*field.Field]bool{}
	for _, record := range d.records {
		for _, attribute := range record.attributes {
			fields[attribute.field] = true
		}
	}
	return fields
}

// Verdict says whether an Item stays. For an attribute that a role grants, By is the field that it grants.
type Verdict struct {
	IsKept bool
	By     Use
}

// Decide returns a Verdict for each of the Items.
func (d *Definition) Decide(roles Roles) []Verdict {
	decision := decision{verdicts: make([]Verdict, len(d.Items)), visited: map[visit]bool{}}
	for i, item := range d.Items {
		if item.Method == "" {
			decision.verdicts[i].IsKept = item.Use.Field == nil // no role decides about it, like the responseMimeType of a download
		} else if item.Endpoint != nil {
			decision.verdicts[i].IsKept = roles.GrantsOperation(item.Endpoint, item.Method)
		}
	}
	for _, record := range d.records {
		access := roles.FieldAccess(record.of.Key)
		for _, attribute := range record.attributes {
			decision.grant(Use{record.of, attribute.field}, attribute, access)
		}
	}
	return decision.verdicts
}

// Append writes the definition for one caller, as compact JSON.
func (d *Definition) Append(out []byte, roles Roles) []byte {
	if cap(out)-len(out) < d.size {
		out = append(make([]byte, 0, len(out)+d.size), out...)
	}
	return d.root.append(out, d.Decide(roles))
}

type decision struct {
	verdicts []Verdict
	visited  map[visit]bool
}

// levels says, for each security level, whether the caller may view or edit nested values of that level.
type levels [role.Restricted + 1]bool

// visit keeps the work linear, although many fields share a schema and a schema may contain itself.
type visit struct {
	object  *object
	granted levels
}

func (d *decision) grant(use Use, attribute property, access role.FieldAccess) {
	f := use.Field
	canView := access.View.Has(f.Index) && (!f.Is(field.WriteOnly) || f == use.Of.File) // a download shows the file
	canEdit := access.Edit.Has(f.Index) && !f.Is(field.ReadOnly)
	if !canView && !canEdit {
		return
	}
	var granted levels
	for level := range granted {
		viewsLevel := canView && access.View.HasNested(f.Index, role.Level(level))
		editsLevel := canEdit && access.Edit.HasNested(f.Index, role.Level(level))
		granted[level] = viewsLevel || editsLevel
	}
	d.keep(use, attribute, granted)
}

func (d *decision) keep(use Use, kept property, granted levels) {
	if item := kept.declaration.item; item != noItem && !d.verdicts[item].IsKept {
		d.verdicts[item] = Verdict{IsKept: true, By: use}
	}
	next := visit{kept.value, granted}
	if kept.value == nil || d.visited[next] {
		return
	}
	d.visited[next] = true
	for _, nested := range kept.value.properties {
		if !nested.field.HasOwnLevel() || granted[nested.field.Level()] {
			d.keep(use, nested, granted)
		}
	}
}
