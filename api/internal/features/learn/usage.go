package learn

import (
	"net/http"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// Uses returns what a role must grant for the same call to succeed.
func Uses(call *findings.Call) []trace.Use {
	uses := appendUses(nil, &call.Root)
	for _, p := range call.Inner {
		uses = appendUses(uses, p)
	}
	return uses
}

// appendUses adds nothing for a part that the roles refused.
func appendUses(uses []trace.Use, p *findings.Part) []trace.Use {
	refusedFields := p.Stage == trace.FieldsIn && len(p.Fields.Missing) > 0
	if p.Operation == nil || p.Endpoint.Open || refusedFields {
		return uses
	}
	own := trace.Use{Method: p.Operation.Method, Endpoint: p.Endpoint.Path, Edit: p.Needs.Sent}
	own.View = p.Fields.Requested
	if of := p.Endpoint.Resource; of != nil {
		own.Type = of.Key
	}
	for _, special := range slices.Concat(p.Needs.ToSend, p.Needs.ToCompare) {
		own.Permissions = append(own.Permissions, special.Permission)
	}
	if other := p.Needs.Revealed; other != nil {
		viewed := bitset.Set{}.With(other.Field.Index)
		uses = append(uses, trace.Use{Method: own.Method, Endpoint: own.Endpoint, Type: other.Of.Key, View: viewed})
	}
	if len(p.Shown) == 0 {
		return append(uses, own)
	}

	uses = append(uses, withShown(own, p.Shown[0]))
	for _, included := range p.Shown[1:] {
		child := included.Endpoint
		use := trace.Use{Method: http.MethodGet, Endpoint: child.Path, Type: child.Resource.Key}
		uses = append(uses, withShown(use, included))
	}
	return uses
}

func withShown(use trace.Use, shown render.Shown) trace.Use {
	use.View = use.View.Union(shown.Written)
	use.Permissions = append(use.Permissions, shown.Unmasked...)
	return use
}
