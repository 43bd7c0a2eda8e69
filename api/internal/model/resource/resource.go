// Package resource is the model of the API: its resource types, their fields and their endpoints. Package builtin
// and a tenant's definitions both add to it. It contains no access check: the pipeline runs those for every operation.
package resource

import (
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/serving/constraint"
	"github.com/cloudapi/cloudapi/domain"
)

// Declaration describes a resource completely. Name, Fields and Routes are required.
type Declaration struct {
	// Name is the type's name in roles. SchemaName is its name in the API definitions, and defaults to Name.
	Name       string
	SchemaName string
	// Parent is the Name of the type that the records belong to. Access to a record comes through its parent.
	Parent string

	// Typed is set for records that have their own Go type. It determines their Table and Audience.
	Typed Typed
	// Table is where plain records are stored; it defaults to Name. Several types may share one.
	Table    string
	Audience domain.Audience

	// Fields are the attributes other than the id and the audit fields.
	Fields []*field.Field
	// Guarded are fields that exist only if a tenant's definition declares them, and that a business rule must then see. A
	// Guarded field without a Type only adds its Flags to the definition's field.
	Guarded []*field.Field
	// Label names the field that a reference to the record shows. File names the field that stores an upload.
	Label string
	File  string

	Routes []Route

	// Section is the type's own key in the data file. If it is empty, the records go under "records".
	Section string
	// FileFields are attributes that exist only in the data file, or that the data file declares differently from Fields.
	FileFields []*field.Field
	// State is the data that a record holds in addition to its attributes, and that an export must keep.
	State []*field.Field
	// NotExported names the Fields that can be set, but whose values are derived from other fields.
	NotExported []string
	// Complete sets the defaults of a record from the data file, and may refuse the record.
	Complete func(domain.Tables, domain.Entity) error
	// Save replaces Put for a record from the data file. It may be nil.
	Save func(domain.Tables, domain.Entity) error

	// NoInclude excludes a child from the include= parameter. NoInclusion excludes it from the "included" section of a request.
	NoInclude   bool
	NoInclusion bool
	// Original is set for a type that is old enough for every role file to know about. See role.Type.Recent.
	Original bool
}

// Route is a path and its operations. The path has the ids of the record's nearest parents, outermost first. Unless the route
// is a collection, the record's own id comes last.
type Route struct {
	API        string
	Path       string
	Operations []*Operation
	// Find replaces the lookup by id, for a record that is identified by its parent or by a name.
	Find Finder
	// Parents names the type of each parent id in the path. It is needed only if those types are not the record's stored parents.
	Parents []string
	// Only, if set, selects which of the table's records the route serves.
	Only func(domain.Entity) bool
	// All, if set, yields the records of a list that is not in the store.
	All iter.Seq[domain.Entity]
}

// Finder returns the record at a path. parent is nil if the path has no parent, and name is empty if the path has no name.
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

// Typed creates and copies the records of one Go type.
type Typed struct {
	new  func() domain.Entity
	copy func(domain.Entity) domain.Entity
}

// IsPlain reports whether the records have no Go type of their own, and so no business rule.
func (t Typed) IsPlain() bool {
	_, isPlain := t.new().(*domain.Record)
	return isPlain
}

// EntityPointer is a type constraint: a pointer to the record type T that implements Entity.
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

// Resource is a Declaration that the Catalogue has linked to the other resources, or a type from a tenant's definition.
type Resource struct {
	*field.Table
	// Key is the Name, made unique. Names can repeat, because each API of a tenant has its own fields for a type.
	Key      string
	Declared Declaration
	Kind     domain.Kind
	// ID, Label and File may be nil. If File is not in the Table, only an upload can set it.
	ID    *field.Field
	Label *field.Field
	File  *field.Field
	// Loaded is nil for a built-in resource.
	Loaded *Loaded

	// parents has the tables that can contain the parent of one of these records.
	parents []string
	// readable is set if some endpoint reads one record by its id.
	readable bool
}

// Loaded has the properties that apply only to a type from a tenant's definition.
type Loaded struct {
	// Base is the built-in resource that provides the type's records and business rules. It may be nil.
	Base *Resource
	// Anchors are reference fields. If a new record has no parent, the first anchor that is set provides the parent.
	Anchors []Anchor
	// HasNoSecurityLevels is set if the definition has no security levels for the fields.
	HasNoSecurityLevels bool
	// IsView is set for a type that only an action or a download returns.
	IsView bool
	// Constraints checks the records of a data file, for warnings.
	Constraints *constraint.Operation
}

// New returns an empty record.
func (r *Resource) New() domain.Entity { return r.Declared.Typed.new() }

// Copy returns a record that can be changed.
func (r *Resource) Copy(record domain.Entity) domain.Entity { return r.Declared.Typed.copy(record) }

// In returns the resource's records in tables.
func (r *Resource) In(tables domain.Tables) domain.Records { return tables.Of(r.Kind) }

// Ref returns a reference to one of the resource's records.
func (r *Resource) Ref(id string) domain.Ref { return domain.Ref{Table: r.Kind.Table, ID: id} }

// Load stores a record from the data file.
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

// FieldForArgument returns the field that can store an argument with this name, or nil. The field may be read-only in a tenant's
// definition, but it cannot be a field that a built-in rule relies on.
func (r *Resource) FieldForArgument(name string) *field.Field {
	own := r.Field(name)
	if own == nil || own.Set == nil || own.Is(field.ServerSets) {
		return nil
	}
	return own
}

// HasNoSecurityLevels reports whether the type's definition has no security levels, so that a level in a role grants none of its fields.
func (r *Resource) HasNoSecurityLevels() bool { return r.Loaded != nil && r.Loaded.HasNoSecurityLevels }

// FileIsField reports whether the file is an ordinary attribute, which can be sent in JSON and which a role must grant.
func (r *Resource) FileIsField() bool { return r.File != nil && r.Loaded == nil }
