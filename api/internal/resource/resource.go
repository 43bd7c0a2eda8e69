// Package resource is the model of the API: its resource types, their fields and their endpoints. Package builtin
// and a tenant's definitions both add to it. It contains no access check: the pipeline runs those for every operation.
package resource

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/constraint"
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Declaration is all that there is to say about a resource. Name, Fields and Routes are required.
type Declaration struct {
	// Name is the type's name in roles. SchemaName, its name in the API definitions, defaults to it.
	Name       string
	SchemaName string
	// Parent is the Name of the type that the records belong to, and are reached through.
	Parent string

	// Typed is given for records that have a Go type. It decides their Table and Audience.
	Typed Typed
	// Table is where plain records are stored; it defaults to Name. Several types may share one.
	Table    string
	Audience domain.Audience

	// Fields are the attributes beside the id and the stamps.
	Fields []*field.Field
	// Guarded are fields that only a tenant's definition brings, and that a rule must then see.
	// One with no Type only adds its Flags to the definition's field.
	Guarded []*field.Field
	// Label names the field that a reference to the record shows, and File the one that an upload fills.
	Label string
	File  string

	Routes []Route

	// Section is the type's own key in the data file. Without one, its records stand under "records".
	Section string
	// FileFields are attributes that the data file alone knows, or knows otherwise than Fields has them.
	FileFields []*field.Field
	// State is what a record holds beside its attributes, and an export must keep.
	State []*field.Field
	// NotExported names the Fields that can be set, but whose values follow from other fields.
	NotExported []string
	// Complete fills in what a record of the data file leaves out, and may refuse it.
	Complete func(domain.Tables, domain.Entity) error
	// Save takes the place of Put for a record of the data file. It may be nil.
	Save func(domain.Tables, domain.Entity) error

	// NoInclude keeps a child out of include=, and NoInclusion out of a request's included.
	NoInclude   bool
	NoInclusion bool
	// Original marks a type that every role file can know of. See role.Type.Recent.
	Original bool
}

// Route is a path and its operations. The ids in the path are those of the record's nearest parents,
// outermost first, and then, unless it is a collection, the record's own.
type Route struct {
	API        string
	Path       string
	Operations []*Operation
	// Find takes the place of the lookup by id, for a record that a parent or a name implies.
	Find Finder
	// Parents names the type of each id in the path but the record's own, where those are not its stored parents.
	Parents []string
	// Only, if given, says which of the table's records the route has.
	Only func(domain.Entity) bool
}

// Finder returns the record at a path. parent is nil, and name is empty, where the path has none.
type Finder func(tables domain.Tables, parent domain.Entity, name string) (domain.Entity, error)

// Where returns the route with only the records that pass a test.
func (r Route) Where(has func(domain.Entity) bool) Route {
	r.Only = has
	return r
}

// Under returns the route with these Parents.
func (r Route) Under(parents ...string) Route {
	r.Parents = parents
	return r
}

// Typed makes and copies the records of one Go type.
type Typed struct {
	new  func() domain.Entity
	copy func(domain.Entity) domain.Entity
}

// IsPlain reports whether the records have no Go type of their own, and so no business rule.
func (t Typed) IsPlain() bool {
	_, isPlain := t.new().(*domain.Record)
	return isPlain
}

// EntityPointer is the Entity of the record type T.
type EntityPointer[T any] interface {
	*T
	domain.Entity
}

// TypeOf returns the Typed of the Go type T.
func TypeOf[T any, E EntityPointer[T]]() Typed {
	return Typed{
		new:  func() domain.Entity { return E(new(T)) },
		copy: func(record domain.Entity) domain.Entity { return E(new(*record.(E))) },
	}
}

// Resource is a Declaration as the Catalogue has joined it to the others, or a type of a tenant's definition.
type Resource struct {
	*field.Table
	// Key is the Name, made unique: each API of a tenant has its own fields for a type.
	Key      string
	Declared Declaration
	Kind     domain.Kind
	// ID, Label and File may be nil. A File that is not in the Table is filled by an upload alone.
	ID    *field.Field
	Label *field.Field
	File  *field.Field
	// Loaded is nil for a built-in resource.
	Loaded *Loaded

	// parents has the tables whose records one of these may belong to.
	parents []string
	// readable is set if some endpoint reads one record by its id.
	readable bool
}

// Loaded is what only a type of a tenant's definition has.
type Loaded struct {
	// Base is the built-in resource whose records and rules stand behind the type. It may be nil.
	Base *Resource
	// Anchors are references. The first that is given becomes the parent of a new record that has none.
	Anchors []Anchor
	// Unmarked is set if the definition does not say which level the fields have.
	Unmarked bool
	// IsView is set for a type that only an action or a download answers with.
	IsView bool
	// Constraints checks the records of a data file, for warnings.
	Constraints *constraint.Operation
}

// New returns an empty record.
func (r *Resource) New() domain.Entity { return r.Declared.Typed.new() }

// Copy returns a record that can be changed.
func (r *Resource) Copy(record domain.Entity) domain.Entity { return r.Declared.Typed.copy(record) }

// In returns the resource's records among tables.
func (r *Resource) In(tables domain.Tables) domain.Records { return tables.Of(r.Kind) }

// Ref names one of the resource's records.
func (r *Resource) Ref(id string) domain.Ref { return domain.Ref{Table: r.Kind.Table, ID: id} }

// Load stores a record of the data file.
func (r *Resource) Load(tables domain.Tables, record domain.Entity) error {
	if save := r.Declared.Save; save != nil {
		return save(tables, record)
	}
	_, err := r.In(tables).Put(record)
	return err
}

// IsChildOf reports whether the records may belong to those of another resource.
func (r *Resource) IsChildOf(other *Resource) bool { return r.IsChildOfTable(other.Kind.Table) }

// IsChildOfTable is IsChildOf for a table.
func (r *Resource) IsChildOfTable(table string) bool { return slices.Contains(r.parents, table) }

// IsRoot reports whether the records never have a parent.
func (r *Resource) IsRoot() bool { return len(r.parents) == 0 }

// Takes returns the field into which an argument of this name and kind can go, or nil. It may be one that is
// read-only to a tenant, but not one that a built-in rule relies on.
func (r *Resource) Takes(name string, kind field.Kind) *field.Field {
	own := r.Field(name)
	if own == nil || own.Set == nil || own.Type.Kind() != kind || own.Is(field.ServerSets) {
		return nil
	}
	return own
}

// IsUnmarked reports whether security levels grant nothing of the type.
func (r *Resource) IsUnmarked() bool { return r.Loaded != nil && r.Loaded.Unmarked }

// FileIsField reports whether the file is an attribute like any other, which JSON can give and a role must grant.
func (r *Resource) FileIsField() bool { return r.File != nil && r.Loaded == nil }
