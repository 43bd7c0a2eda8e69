package definitionfilter

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

type node = parsetree.Node

// indexer finds the items of a definition, and the values that leave the definition with them.
type indexer struct {
	root      *node
	basePath  string
	catalogue *resource.Catalogue

	items   []Item
	records []record
	// keptBy has each value that can be left out. The value stays if any of these items does.
	keptBy map[*node][]int
	// itemAt has the index of the item that a value is.
	itemAt map[*node]int

	members      map[*node]map[string]*node
	declarations map[*node]*declaration
	objects      map[objectKey]*object
	hasRecord    map[recordKey]bool
	// schemas has the schema of each value that may lose attributes.
	schemas []*node
	// examples has the attributes of each example of a body, by the schema of those attributes.
	examples map[*node][]*node
}

func newIndexer(root *node, basePath string, catalogue *resource.Catalogue) *indexer {
	return &indexer{
		root:         root,
		basePath:     basePath,
		catalogue:    catalogue,
		keptBy:       map[*node][]int{},
		itemAt:       map[*node]int{},
		members:      map[*node]map[string]*node{},
		declarations: map[*node]*declaration{},
		objects:      map[objectKey]*object{},
		hasRecord:    map[recordKey]bool{},
		examples:     map[*node][]*node{},
	}
}

func (x *indexer) addItem(at *node, item Item) int {
	index := len(x.items)
	x.items = append(x.items, item)
	x.itemAt[at] = index
	x.keptBy[at] = append(x.keptBy[at], index)
	return index
}

func (x *indexer) addOperations() {
	endpoints := map[string]*resource.Endpoint{}
	for _, endpoint := range x.catalogue.Endpoints {
		endpoints[endpoint.Pattern] = endpoint
	}
	methods := []string{"get", "post", "patch", "put", "delete", "head", "options", "trace"}
	for _, path := range itemsOf(x.root.Member("paths")) {
		if strings.HasPrefix(path.Key, "x-") {
			continue
		}
		x.keptBy[path] = nil
		if target := x.follow(path); target != path { // two paths that share their operations may have different grants
			path.Items = copiesOf(itemsOf(target))
		}
		endpoint := endpoints[patternOf(x.basePath+path.Key)]
		for _, given := range path.Items {
			if !slices.Contains(methods, given.Key) {
				continue
			}
			item := Item{Method: strings.ToUpper(given.Key), Path: x.basePath + path.Key}
			if endpoint != nil && endpoint.Operation(item.Method) != nil {
				item.Endpoint = endpoint
				x.addBodies(endpoint, endpoint.Operation(item.Method), given, path)
			}
			x.keptBy[path] = append(x.keptBy[path], x.addItem(given, item))
		}
	}
}

// patternOf returns the Pattern of the endpoint that serves a path of a definition.
func patternOf(template string) string {
	segments := strings.Split(strings.TrimSuffix(template, "/"), "/")
	for i, segment := range segments {
		if strings.ContainsAny(segment, "{}") {
			segments[i] = "*"
		}
	}
	return strings.Join(segments, "/")
}

// addBodies adds the attributes of an operation's response and request. The arguments of an action or a search are not fields,
// and no role decides about them.
func (x *indexer) addBodies(endpoint *resource.Endpoint, operation *resource.Operation, given, path *node) {
	of := operation.TypeAt(endpoint)
	for _, response := range itemsOf(given.Member("responses")) {
		if strings.HasPrefix(response.Key, "2") {
			x.addBody(x.follow(response), of, false)
		}
	}
	if !operation.SetsFields() && operation.UnservedWrite == nil {
		of = nil
	}
	hasArguments := operation.Arguments != nil
	x.addBody(x.follow(given.Member("requestBody")), of, hasArguments)
	for _, parameter := range slices.Concat(itemsOf(given.Member("parameters")), itemsOf(path.Member("parameters"))) {
		x.addBody(x.follow(parameter), of, hasArguments)
	}
}

// addBody takes a response, a request body or a parameter, in Swagger 2 or OpenAPI 3 format.
func (x *indexer) addBody(body *node, of *resource.Resource, hasArguments bool) {
	for _, media := range append(slices.Clip(itemsOf(body.Member("content"))), body) {
		envelopes := []*node{media.Member("schema"), x.schemaOfPart(media)}
		envelopes = append(envelopes, x.declared(envelopes, "metadata")...)
		for _, attributes := range x.declared(x.declared(envelopes, "data"), "attributes") {
			x.addRecord(attributes, of, hasArguments)
			if example := media.Member("example").Member("data").Member("attributes"); example != nil {
				x.examples[attributes] = append(x.examples[attributes], example)
			}
		}
		for _, included := range x.flatten(x.declared(envelopes, "included")...) {
			x.addIncluded(included)
		}
	}
}

// schemaOfPart returns the schema that a Swagger 2 upload names for its metadata, or nil.
func (x *indexer) schemaOfPart(parameter *node) *node {
	for _, named := range []*node{parameter.Member("x-gw-schema-ref"), parameter.Member("x-gw-extensions").Member("schema-ref")} {
		if named != nil && named.IsScalar() {
			return x.resolve(named.Text)
		}
		if named != nil {
			return named
		}
	}
	return nil
}

// addIncluded takes the schema of an "included" section, whose properties are named after types.
func (x *indexer) addIncluded(included *node) {
	if x.hasRecord[recordKey{schema: included}] {
		return
	}
	x.hasRecord[recordKey{schema: included}] = true
	for _, list := range itemsOf(included.Member("properties")) {
		for _, attributes := range x.declared([]*node{list}, "attributes") {
			for _, of := range x.typesNamed(list.Key) {
				x.addRecord(attributes, of, true)
			}
		}
	}
}

// typesNamed returns this API's own forms of a type, or else those of the other APIs.
func (x *indexer) typesNamed(name string) []*resource.Resource {
	var own, others []*resource.Resource
	for _, endpoint := range x.catalogue.Endpoints {
		switch of := endpoint.Resource; {
		case of == nil || of.Name != name:
		case endpoint.BasePath == x.basePath:
			own = append(own, of)
		default:
			others = append(others, of)
		}
	}
	if len(own) > 0 {
		return own
	}
	return others
}

// follow returns the end of a chain of $refs.
func (x *indexer) follow(value *node) *node {
	const maxChain = 100
	for range maxChain {
		ref := value.Member("$ref")
		if ref == nil {
			return value
		}
		value = x.resolve(ref.Text)
	}
	return nil
}

// resolve returns the target of a local $ref, or nil.
func (x *indexer) resolve(ref string) *node {
	steps := x.stepsOf(ref)
	if len(steps) == 0 {
		return nil
	}
	return steps[len(steps)-1]
}

// stepsOf returns each value on the way to the target of a local $ref. It returns nil if there is no such target.
func (x *indexer) stepsOf(ref string) []*node {
	pointer, isLocal := strings.CutPrefix(ref, "#/")
	if !isLocal {
		return nil
	}
	var steps []*node
	at := x.root
	for token := range strings.SplitSeq(pointer, "/") {
		if decoded, err := url.PathUnescape(token); err == nil {
			token = decoded
		}
		token = strings.ReplaceAll(token, "~1", "/")
		token = strings.ReplaceAll(token, "~0", "~")
		if at = x.membersOf(at)[token]; at == nil {
			return nil
		}
		steps = append(steps, at)
	}
	return steps
}

// membersOf avoids a scan of all the schemas for each $ref.
func (x *indexer) membersOf(parent *node) map[string]*node {
	if x.members[parent] == nil {
		x.members[parent] = make(map[string]*node, len(parent.Items))
		for i, item := range parent.Items {
			x.members[parent][keyOf(parent, i)] = item
		}
	}
	return x.members[parent]
}

func keyOf(parent *node, index int) string {
	if parent.Kind == parsetree.List {
		return strconv.Itoa(index)
	}
	return parent.Items[index].Key
}

func itemsOf(parent *node) []*node {
	if parent == nil {
		return nil
	}
	return parent.Items
}

// copiesOf copies the values themselves, but shares what is inside them.
func copiesOf(values []*node) []*node {
	copies := make([]*node, len(values))
	for i, value := range values {
		copies[i] = new(*value)
	}
	return copies
}
