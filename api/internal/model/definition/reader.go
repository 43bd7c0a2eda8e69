package definition

import (
	"cmp"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// maxIndirection limits a chain of $ref, allOf and oneOf. A longer chain is treated as a cycle.
const maxIndirection = 64

// reader reads one file. After the first error, every lookup finds nothing, so reading ends quickly.
type reader struct {
	file *userfile.File
	// where names the path or operation that is being read, because a minified file has only one line.
	where string
	// budget is the number of steps that reading may still take. Without it, schemas that build on each other could make a
	// small file take unlimited time and memory.
	budget  int
	indexes map[*parsetree.Node]map[string]*parsetree.Node
	// isTolerant turns errors in schemas into warnings. See tolerate.
	isTolerant bool

	// These are for expand.go.
	expanding      []expansion
	expanded       map[*parsetree.Node]anyOf
	expandedAlone  map[*parsetree.Node]anyOf
	choicesEntered int
	cyclesCut      int
	numbers        map[*parsetree.Node]int
	subtypes       map[*parsetree.Node][]*parsetree.Node
	labels         map[[2]*parsetree.Node]*parsetree.Node

	// These are for normalize.go.
	shapes     map[shapeKey]*Shape
	scalars    map[Kind]*Shape
	unfilled   []unfilled
	limits     map[string]*Limits
	patterns   map[string]*Pattern
	parameters map[*parsetree.Node]Property

	approximated map[*parsetree.Node]string
	unenforced   map[string]bool
}

func newReader(file *userfile.File, size int) *reader {
	return &reader{
		file:          file,
		budget:        2_000_000 + size,
		indexes:       map[*parsetree.Node]map[string]*parsetree.Node{},
		expanded:      map[*parsetree.Node]anyOf{},
		expandedAlone: map[*parsetree.Node]anyOf{},
		numbers:       map[*parsetree.Node]int{},
		labels:        map[[2]*parsetree.Node]*parsetree.Node{},
		shapes:        map[shapeKey]*Shape{},
		scalars:       map[Kind]*Shape{},
		limits:        map[string]*Limits{},
		patterns:      map[string]*Pattern{},
		parameters:    map[*parsetree.Node]Property{},
		approximated:  map[*parsetree.Node]string{},
		unenforced:    map[string]bool{},
	}
}

func (r *reader) failed() bool { return len(r.file.Errors) > 0 }

func (r *reader) fail(node *parsetree.Node, format string, args ...any) {
	if r.failed() {
		return
	}
	message := fmt.Sprintf(format, args...)
	if r.where != "" {
		message = "in " + safetext.Plain(safetext.Clip(r.where, 200)) + ": " + message
	}
	r.file.Failf(node, "%s", message)
}

// spend subtracts steps from the budget, and reports whether reading may continue.
func (r *reader) spend(node *parsetree.Node, steps int) bool {
	r.budget -= steps
	if r.budget < 0 {
		r.fail(node, "the schemas expand to far more than the file's size")
	}
	return !r.failed()
}

// member is parsetree.Node.Member, with an index for a large object.
func (r *reader) member(node *parsetree.Node, key string) *parsetree.Node {
	const worthAnIndex = 32
	if node == nil || r.failed() {
		return nil
	}
	if len(node.Items) < worthAnIndex || node.Kind != parsetree.Map {
		return node.Member(key)
	}
	index, built := r.indexes[node]
	if !built {
		index = make(map[string]*parsetree.Node, len(node.Items))
		for _, item := range node.Items {
			index[item.Key] = item
		}
		r.indexes[node] = index
	}
	return index[key]
}

func (r *reader) text(node *parsetree.Node, key string) string {
	if member := r.member(node, key); member != nil {
		return member.Text
	}
	return ""
}

// items returns the contents of an optional member, which must be a list or an object, depending on kind.
func (r *reader) items(node *parsetree.Node, key string, kind parsetree.Kind) []*parsetree.Node {
	member := r.member(node, key)
	switch {
	case member == nil || member.Kind == parsetree.Null:
		return nil
	case member.Kind != kind:
		r.fail(member, "%s must be %v, not %v", key, kind, member.Kind)
	}
	if !r.spend(member, len(member.Items)) {
		return nil
	}
	return member.Items
}

// resolve returns the node that a $ref points to, or the reason why it cannot be resolved. ref may be nil.
func (r *reader) resolve(ref *parsetree.Node) (target *parsetree.Node, problem string) {
	if ref == nil {
		return nil, ""
	}
	describe := func(cause string) string { return "the $ref " + safetext.Quote(ref.Text) + " " + cause }
	pointer, isLocal := strings.CutPrefix(ref.Text, "#/")
	if !isLocal {
		return nil, describe("does not start with #/; other files and URLs are not fetched, so bundle the definition into one file")
	}
	target = r.file.Root
	for token := range strings.SplitSeq(pointer, "/") {
		if target = r.step(target, token); target == nil {
			return nil, describe("points to something that does not exist in this file")
		}
	}
	if target.Kind != parsetree.Map {
		return nil, describe("points to " + target.Kind.String() + ", but must point to an object")
	}
	return target, ""
}

// step follows one token of a JSON pointer (RFC 6901).
func (r *reader) step(from *parsetree.Node, token string) *parsetree.Node {
	if decoded, err := url.PathUnescape(token); err == nil {
		token = decoded
	}
	token = strings.ReplaceAll(token, "~1", "/")
	token = strings.ReplaceAll(token, "~0", "~")
	if from.Kind != parsetree.List {
		return r.member(from, token)
	}
	if i, err := strconv.Atoi(token); err == nil && i >= 0 && i < len(from.Items) {
		return from.Items[i]
	}
	return nil
}

// follow returns the end of a chain of $refs, for anything that is not a schema.
func (r *reader) follow(node *parsetree.Node) *parsetree.Node {
	for range maxIndirection {
		ref := r.member(node, "$ref")
		if ref == nil {
			return node
		}
		var problem string
		if node, problem = r.resolve(ref); node == nil {
			r.fail(ref, "%s", problem)
			return nil
		}
	}
	r.fail(node, "%s", cycleMessage(node))
	return nil
}

func cycleMessage(node *parsetree.Node) string {
	return fmt.Sprintf("%s is part of a $ref cycle, or of a chain of more than %d $refs", safetext.Quote(node.Key), maxIndirection)
}

// extension returns one of Guidewire's extensions of an operation or a parameter, or nil.
func (r *reader) extension(node *parsetree.Node, name string) *parsetree.Node {
	return cmp.Or(r.member(r.member(node, extensions), name), r.member(node, extensionPrefix+name))
}
