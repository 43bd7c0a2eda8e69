package request

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// MaxParts limits the number of entries in a request inclusion, and the number of requests and selections in a composite.
const MaxParts = 100

// Entry is one record in a body's "included" section. It is the Source of its own attributes.
type Entry struct {
	// Place is the entry's position, such as included.ClaimContact[0]. Type is the key that the entry is listed under.
	Place  string
	Type   string
	Method string
	URI    string
	RefID  string

	node *parsetree.Node
}

// Read implements Source.
func (e Entry) Read(expected Expected) (Body, error) {
	b := newBodyReader(expected)
	b.data(e.node, e.Place)
	return b.finish()
}

// AsBody returns the JSON body of a separate request with the entry's attributes.
func (e Entry) AsBody() []byte {
	attributes := e.node.Member("attributes")
	if attributes == nil {
		return []byte(`{"data":{}}`)
	}
	body := parsetree.AppendJSON([]byte(`{"data":{"attributes":`), attributes, nil)
	return append(body, "}}"...)
}

// included reads everything in each entry except its attributes, which are read after the entry's access has been checked.
func (b *bodyReader) included(included *parsetree.Node) {
	if included.Kind == parsetree.Null || !b.Object(included, "included", "an object with a list for each type") {
		return
	}
	refIDs := map[string]bool{}
	count := 0
	for _, ofType := range included.Items {
		place := "included." + safetext.Plain(safetext.Clip(ofType.Key, 100))
		for i, node := range b.list(ofType, place) {
			if count++; count > MaxParts {
				b.Fail(included, "included", "has more than %d entries; split the call", MaxParts)
				return
			}
			entry := b.entry(node, place+"["+strconv.Itoa(i)+"]")
			entry.Type = ofType.Key
			if entry.RefID != "" && refIDs[entry.RefID] {
				b.Fail(node, entry.Place+".refid", "is already used by an earlier entry; each refid must be unique in the call")
			}
			refIDs[entry.RefID] = true
			b.body.Included = append(b.body.Included, entry)
		}
	}
}

func (b *bodyReader) entry(node *parsetree.Node, place string) Entry {
	entry := Entry{Place: place, node: node}
	if !b.Object(node, place, "an included entry", "refid", "method", "uri", "attributes", "checksum") {
		return entry
	}
	if refID := node.Member("refid"); refID != nil && refID.Kind != parsetree.Null {
		entry.RefID = b.Name(refID, place+".refid")
	}
	entry.URI = b.requiredText(node, place, "uri")
	if b.kind == resource.Create {
		entry.Method = b.method(node, place, "under a POST", http.MethodPost)
	} else {
		entry.Method = b.method(node, place, "in an inclusion", http.MethodPost, http.MethodPatch)
	}
	return entry
}

// method reads a part's method, ignoring case.
func (b *bodyReader) method(part *parsetree.Node, place, where string, allowed ...string) string {
	given := b.requiredText(part, place, "method")
	for _, method := range allowed {
		if given == "" || strings.EqualFold(given, method) {
			return method
		}
	}
	b.Fail(part, place+".method", "must be %s %s", strings.ToLower(strings.Join(allowed, " or ")), where)
	return ""
}

func (b *bodyReader) requiredText(object *parsetree.Node, path, key string) string {
	member := b.Require(object, path, key)
	if member == nil {
		return ""
	}
	return b.Name(member, path+"."+key)
}

// list returns the items of a list. A missing or null list has no items.
func (b *bodyReader) list(node *parsetree.Node, path string) []*parsetree.Node {
	if node == nil || node.Kind == parsetree.Null {
		return nil
	}
	if node.Kind != parsetree.List {
		b.Fail(node, path, "must be a list, not %v", node.Kind)
		return nil
	}
	return node.Items
}
