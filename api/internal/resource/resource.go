// Package resource is the model of the API: its types, their fields and their endpoints. Each built-in
// resource is one Declaration, in a file of its own. The package holds no checks: the pipeline runs
// those for every operation that is declared here.
package resource

import (
	"slices"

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
	// Label names the field that a reference to the record shows, and File the one that an upload fills.
	Label string
	File  string

	Routes []Route

	// Section is the type's own key in the data file. Without one, its records stand under "records".
	Section string
	// FileFields are attributes that the data file alone knows, or knows otherwise than Fields has them.
	FileFields []*field.Field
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

func at(api, path string, operations ...*Operation) Route {
	return Route{API: api, Path: path, Operations: operations}
}

func (r Route) only(has func(domain.Entity) bool) Route {
	r.Only = has
	return r
}

func (r Route) under(parents ...string) Route {
	r.Parents = parents
	return r
}

// Typed makes and copies the records of one Go type.
type Typed struct {
	new  func() domain.Entity
	copy func(domain.Entity) domain.Entity
}

// pointer is the Entity of the record type T.
type pointer[T any] interface {
	*T
	domain.Entity
}

func typed[T any, E pointer[T]]() Typed {
	return Typed{
		new:  func() domain.Entity { return E(new(T)) },
		copy: func(record domain.Entity) domain.Entity { return E(new(*record.(E))) },
	}
}

// Resource is a Declaration as the Catalogue has joined it to the others.
type Resource struct {
	*field.Table
	Declared Declaration
	Kind     domain.Kind
	Parent   *Resource
	ID       *field.Field
	// Label and File may be nil.
	Label *field.Field
	File  *field.Field

	// readable is set if some endpoint reads one record.
	readable bool
}

// New returns an empty record.
func (r *Resource) New() domain.Entity { return r.Declared.Typed.new() }

// Copy returns a record that can be changed.
func (r *Resource) Copy(record domain.Entity) domain.Entity { return r.Declared.Typed.copy(record) }

// In returns the resource's records among tables.
func (r *Resource) In(tables domain.Tables) domain.Records { return tables.Of(r.Kind) }

// Ref names one of the resource's records.
func (r *Resource) Ref(id string) domain.Ref { return domain.Ref{Table: r.Kind.Table, ID: id} }

// FileTable returns the fields that the data file may give.
func (r *Resource) FileTable() *field.Table {
	if r.Declared.FileFields == nil {
		return r.Table
	}
	fields := slices.Clone(r.Declared.FileFields)
	for _, f := range r.Fields {
		if !slices.ContainsFunc(r.Declared.FileFields, func(own *field.Field) bool { return own.Name == f.Name }) {
			fields = append(fields, f)
		}
	}
	return field.NewTable(r.Name, fields...)
}

// Load stores a record of the data file.
func (r *Resource) Load(tables domain.Tables, record domain.Entity) error {
	if save := r.Declared.Save; save != nil {
		return save(tables, record)
	}
	_, err := r.In(tables).Put(record)
	return err
}

// IsChildOf reports whether the records belong to those of another resource.
func (r *Resource) IsChildOf(other *Resource) bool {
	return r.Parent != nil && r.Parent.Kind.Table == other.Kind.Table
}
