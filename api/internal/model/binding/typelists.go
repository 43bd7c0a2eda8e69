package binding

import (
	"net/http"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
)

// onlyLists is false for a path that a definition lets callers write to. Such a path needs stored records.
func (r *route) onlyLists() bool {
	return len(r.operations) == 1 && r.operations[0].Method == http.MethodGet && r.operations[0].Lists
}

// keepStoredTypelists adds a type for the records that a data file may have at the list of typelists, because released versions
// generated such records. They are loaded and exported, but no endpoint returns them.
func (b *builder) keepStoredTypelists(r *route) {
	if r.builtIn == nil || r.builtIn.All == nil {
		return
	}
	name := r.of.name
	key := variantKey{name: name, schema: r.of.schema, table: name, base: b.bases[name]}
	if key.base != nil {
		key.table = key.base.Kind.Table
	}
	r.inFiles = b.variantFor(r, key)
}

// listTypelists makes a loaded list of typelists return the server's own typelists.
func (r *route) listTypelists(endpoint *resource.Endpoint) {
	if r.inFiles == nil {
		return
	}
	stored := *endpoint
	stored.Resource = r.inFiles.resource
	endpoint.InFiles = &stored
	endpoint.All = r.builtIn.All
}

// undeclaredSwitches returns the Switches of the built-in operation at the same path that the definition does not describe itself.
func (r *route) undeclaredSwitches(operation *resource.Operation) []string {
	if r.builtIn == nil || r.builtIn.Operation(operation.Method) == nil {
		return nil
	}
	switches := slices.Clone(r.builtIn.Operation(operation.Method).Switches)
	return slices.DeleteFunc(switches, func(name string) bool { return slices.Contains(operation.Parameters, name) })
}
