package binding

import (
	"net/http"
	"path"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// shape is the kind of a path, as inferred from its structure.
type shape uint8

const (
	unknown    shape = iota
	collection       // /kites
	element          // /kites/{id}
	singleton        // /kites/{id}/rigging
	action           // /kites/{id}/launch
	factory          // /kites/{id}/fly, which creates a record elsewhere
	download         // /photos/{id}/content
	search           // a search that is built in
	protocol         // a composite, a batch or a path of the Async API, which works in the same way whatever its definition says
)

// cause says why an operation is not served. isUsual is set for a kind that every tenant has, and that needs no warning.
type cause struct {
	text    string
	isUsual bool
}

func (r *route) namesRecord() bool { return r.shape == element || r.shape == singleton }

// canOwn reports whether a route's record can be a parent. It is false if a built-in rule finds the record. So the records
// under a claim's policy belong to the claim, as on a tenant, and are not shared with the policy's other claims.
func (r *route) canOwn() bool { return r.namesRecord() && (r.builtIn == nil || r.builtIn.Find == nil) }

// writesOnServiceRequest reports whether an operation changes a service request, acts on one, or creates a record under one.
func (r *route) writesOnServiceRequest(operation *resource.Operation) bool {
	kind, isKnown := kindOf(r.shape, operation.Method)
	if !isKnown || r.of == nil {
		return false
	}
	isUnderRequest := r.owner != nil && r.owner.isServiceRequest()
	switch kind {
	case resource.Update:
		return r.isServiceRequest()
	case resource.Action:
		return isUnderRequest
	case resource.Create:
		// A second service request would give its specialist access to the first.
		canBeChild := !r.isServiceRequest() && !resource.IsRoot(r.of.table)
		return isUnderRequest && canBeChild && (r.shape == collection || operation.Start != nil)
	}
	return false
}

func (r *route) isServiceRequest() bool {
	return r.of.table == domain.TraitsOf(&domain.ServiceRequest{}).Kind.Table
}

func hasType(operation *definition.Operation) bool {
	return operation.Type != "" && !strings.Contains(operation.Type, "*")
}

// protocolOperation returns nil unless the route has the shape protocol.
func (r *route) protocolOperation() *resource.Operation {
	switch {
	case r.builtIn != nil && r.builtIn.Resource == nil:
		return new(*r.builtIn.Operations[0])
	case r.shortPattern() == "/batch" && r.operation(http.MethodPost) != nil && !hasType(r.operation(http.MethodPost)):
		batch := builtin.BatchOperation()
		batch.Method = http.MethodPost
		return batch
	}
	return nil
}

// classify gives a route its shape, its owner and its type.
func (b *builder) classify(r *route) {
	owner, allIDsKnown := b.ownerOf(r)
	r.owner = owner
	switch {
	case r.protocolOperation() != nil:
		r.shape = protocol
	case r.why.text != "":
	case !hasType(r.main()):
		r.why = cause{"its definition names no resource type", true}
	case !allIDsKnown:
		r.why = cause{text: "its path contains an id whose resource type no other path defines"}
	default:
		r.shape, r.why = b.shapeOf(r)
	}
	b.giveType(r)
	if r.shape != unknown && b.byShortPattern[r.shortPattern()] == nil {
		b.byShortPattern[r.shortPattern()] = r
	}
}

func (b *builder) shapeOf(r *route) (shape, cause) {
	main := r.main()
	switch {
	case strings.HasSuffix(r.pattern, "/*"):
		if main.Lists || main.Method == http.MethodPost {
			return unknown, cause{text: "its path ends in an id, but it does not operate on a single record"}
		}
		return element, cause{}
	case main.Method == http.MethodPost:
		return b.shapeOfPost(r, main)
	case main.Response == nil:
		return unknown, cause{"its response has no data.attributes", main.Method == http.MethodGet}
	case main.Lists:
		return b.shapeOfList(r)
	case isDownload(r):
		return download, cause{}
	}
	isFoundByARule := r.builtIn != nil && r.builtIn.Find != nil
	if base := b.baseOf(r, main.Type); base != nil && !base.Declared.Typed.IsPlain() && !isFoundByARule {
		return unknown, cause{text: "only a business rule could decide which " + base.Name + " it refers to"}
	}
	return singleton, cause{}
}

func (b *builder) shapeOfList(r *route) (shape, cause) {
	base := b.baseOf(r, r.main().Type)
	if base != nil && resource.IsRoot(base.Kind.Table) && r.owner != nil && r.builtIn == nil {
		return unknown, cause{"only a business rule could decide which " + base.Name + " records it lists", true}
	}
	return collection, cause{}
}

func isDownload(r *route) bool {
	if r.owner == nil || r.owner.pattern != path.Dir(r.pattern) || len(r.operations) > 1 {
		return false
	}
	contents := r.main().Response.Property("contents")
	return contents != nil && contents.Shape.Kind == definition.Bytes || r.builtIn != nil && r.builtIn.Has(resource.Content)
}

// shapeOfPost classifies a path that has no GET.
func (b *builder) shapeOfPost(r *route, post *definition.Operation) (shape, cause) {
	switch {
	case r.builtIn != nil && r.builtIn.Has(resource.Search) && post.Lists && post.Response != nil:
		return search, cause{}
	case post.Lists:
		return unknown, cause{"it is a search, or returns a list that only a business rule could produce", true}
	case post.Response == nil && post.Status != http.StatusNoContent:
		return unknown, cause{text: "its response has no data.attributes"}
	case r.builtIn != nil && r.builtIn.Has(resource.Action):
		return action, cause{}
	case r.builtIn != nil && r.builtIn.Has(resource.Create), b.routes[r.pattern+"/*"] != nil:
		return collection, cause{}
	}

	isOwnersType := r.owner != nil && r.owner.of.table == b.tableOf(r, post.Type)
	isElsewhere := !isOwnersType && (post.IsChildType || b.hasReadPath[post.Type])
	switch creates := post.Response != nil && (post.Status == http.StatusCreated || isElsewhere); {
	case creates && post.Body == post.Response && !isOwnersType:
		return collection, cause{}
	case creates:
		return factory, cause{}
	case r.owner != nil && (isOwnersType || r.owner.pattern == path.Dir(r.pattern)):
		return action, cause{}
	}
	return unknown, cause{text: "it is an action, but its path does not identify a record to act on"}
}

// ownerOf returns the route of the nearest parent record. allIDsKnown is false if an id between the two has no known type.
func (b *builder) ownerOf(r *route) (owner *route, allIDsKnown bool) {
	allIDsKnown = true
	for above := path.Dir(r.pattern); len(above) > len(r.api.BasePath); above = path.Dir(above) {
		if known := b.routes[above]; known != nil && known.canOwn() {
			return known, allIDsKnown
		}
		if !strings.HasSuffix(above, "/*") {
			continue
		}
		if implied := b.impliedElement(r.api, above); implied != nil {
			return implied, allIDsKnown
		}
		allIDsKnown = false
	}
	return nil, allIDsKnown
}

// impliedElement returns a route for a record that appears in longer paths, but has no path of its own in this API.
func (b *builder) impliedElement(api *definition.API, pattern string) *route {
	implied := &route{api: api, pattern: pattern, shape: element}
	if list := b.routes[path.Dir(pattern)]; list != nil && list.shape == collection {
		implied.owner = list.owner
		implied.of = list.of
		return implied
	}
	short := strings.TrimPrefix(pattern, api.BasePath)
	if other := b.byShortPattern[short]; other != nil && other.shape == element && other.builtIn == nil && other.owner == nil {
		implied.of = other.of
		return implied
	}
	for _, builtInAPI := range []string{builtin.ClaimAPI, builtin.AccountAPI, builtin.PolicyAPI, builtin.CommonAPI} {
		if builtIn := b.builtIn[builtInAPI+short]; builtIn != nil && builtIn.Find == nil && len(builtIn.Parents) == 0 {
			implied.builtIn = builtIn
			implied.of = builtInVariant(builtIn.Resource)
			return implied
		}
	}
	return nil
}
