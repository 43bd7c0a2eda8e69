package constraint

import (
	"strconv"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// checker walks a request body together with two descriptions of it. The parameter declared describes the chosen subtypes. The
// parameter accepted describes all subtypes together, and the field types have already checked it. accepted is nil where
// nothing has been checked.
type checker struct {
	root         string
	steps        []step
	users        *domain.Users
	hasOwnSchema bool
	everyKeyword bool
	isQuery      bool
	// now is zero if before and after are not checked.
	now time.Time

	errors     []parsetree.Error
	violations []parsetree.Error
}

// step is a key of an object or an index of a list. The steps are joined into a path only when a message needs it.
type step struct {
	key   string
	index int
}

func (c *checker) report(list *[]parsetree.Error, node *parsetree.Node, message string) {
	if len(*list) == maxReported {
		return
	}
	path := c.root
	for _, next := range c.steps {
		if next.index >= 0 {
			path += "[" + strconv.Itoa(next.index) + "]"
		} else {
			path += "." + safetext.Clip(next.key, 100)
		}
	}
	*list = append(*list, parsetree.Error{Line: node.Line, Path: strings.TrimPrefix(path, "."), Message: message})
}

func (c *checker) fail(node *parsetree.Node, message string) { c.report(&c.errors, node, message) }
func (c *checker) violate(node *parsetree.Node, message string) {
	c.report(&c.violations, node, message)
}

func (c *checker) enter(key string, index int) { c.steps = append(c.steps, step{key, index}) }
func (c *checker) leave()                      { c.steps = c.steps[:len(c.steps)-1] }

func (c *checker) checkValue(declared, accepted *definition.Property, node *parsetree.Node) {
	if node.Kind == parsetree.Null {
		if accepted != nil && accepted.Nullable && !declared.Nullable && c.users == nil {
			c.fail(node, "cannot be null in this subtype; give it a value, or leave it out")
		}
		return
	}
	isChecked := accepted != nil && accepted.Shape == declared.Shape
	if declared.Shape.Kind == definition.Union {
		c.checkAlternatives(declared, accepted, node)
		return
	}
	if !isChecked && !c.checkType(declared.Shape.Kind, node) {
		return
	}
	if message := c.brokenLimit(declared, node); message != "" {
		c.violate(node, message)
	}
	acceptedShape := shapeFor(accepted, node)
	switch {
	case declared.Typelist != "" && declared.Shape.Property("code") != nil, declared.Shape.Kind == definition.Typekey:
		// The field type has already checked it. A client may send the typekey's name back, although the name is often read-only.
	case node.Kind == parsetree.Map && declared.Shape.Kind.IsObject():
		c.checkObject(declared.Shape, acceptedShape, node, true, "")
	case node.Kind == parsetree.List && declared.Shape.Kind == definition.List:
		for i, item := range node.Items {
			c.enter("", i)
			c.checkValue(declared.Shape.Item, itemOf(acceptedShape), item)
			c.leave()
		}
	}
}

// checkAlternatives passes if any alternative passes. Only a scalar can match more than one alternative that has contents to check.
func (c *checker) checkAlternatives(union, accepted *definition.Property, node *parsetree.Node) {
	candidates := matching(union, node)
	if len(candidates) == 0 {
		c.fail(node, "is "+node.Kind.String()+", which its schema does not allow")
		return
	}
	for _, candidate := range candidates[1:] {
		scratch := checker{users: c.users}
		if node.IsScalar() && scratch.checkType(candidate.Shape.Kind, node) && c.brokenLimit(candidate, node) == "" {
			return
		}
	}
	c.checkValue(candidates[0], accepted, node)
}

// checkType reports whether a value has the given kind. It does not look inside an object or a list.
func (c *checker) checkType(kind definition.Kind, node *parsetree.Node) bool {
	if scalar := ScalarType(kind); scalar != nil {
		scratch := field.Decoder{Users: c.users}
		scalar.Decode(&scratch, node, "")
		if len(scratch.Errors) > 0 {
			c.fail(node, scratch.Errors[0].Message)
		}
		return len(scratch.Errors) == 0
	}
	isBareCodeOrID := c.users != nil && node.IsScalar() && (kind == definition.Typekey || kind == definition.Reference)
	switch {
	case isBareCodeOrID, hasJSONType(kind, node):
		return true
	case kind == definition.List:
		c.fail(node, "must be a list, not "+node.Kind.String())
	default:
		c.fail(node, "must be an object, not "+node.Kind.String())
	}
	return false
}

func (c *checker) checkObject(declared, accepted *definition.Shape, node *parsetree.Node, isNew bool, storedSubtype string) {
	if declared.IsClosed && len(node.Items) > 0 {
		c.violate(node, "must be an empty object, because its schema allows no keys")
	}
	subtypeName := subtypeOf(declared, node, storedSubtype)
	subtype := c.chooseSubtype(declared, node, subtypeName)
	if subtypeName != "" {
		c.checkFlatSubtype(subtype, node, subtypeName, isNew)
	}
	for _, member := range node.Items {
		c.enter(member.Key, -1)
		declaredMember := memberOf(subtype, member.Key)
		acceptedMember := declaredMember
		if accepted != subtype {
			acceptedMember = memberOf(accepted, member.Key)
		}
		c.checkMember(declaredMember, acceptedMember, member)
		c.leave()
	}
	if isNew && accepted != nil && (subtype != accepted || c.hasOwnSchema) {
		c.checkRequired(subtype, accepted, node)
	}
}

func (c *checker) checkRequired(subtype, accepted *definition.Shape, node *parsetree.Node) {
	for i := range subtype.Properties {
		property := &subtype.Properties[i]
		if !property.IsRequired() || node.Member(property.Name) != nil {
			continue
		}
		c.enter(property.Name, -1)
		if inEverySubtype := accepted.Property(property.Name); c.hasOwnSchema && inEverySubtype != nil && inEverySubtype.IsRequired() {
			c.fail(node, "is required")
		} else {
			c.violate(node, "is required in this subtype")
		}
		c.leave()
	}
}

func (c *checker) checkMember(declared, accepted *definition.Property, member *parsetree.Node) {
	if declared == nil && accepted == nil { // the member is unknown, and the caller asked to ignore unknown members
		return
	}
	if declared == nil {
		declared = accepted
		if member.Kind != parsetree.Null {
			c.violate(member, "belongs to another subtype")
		}
	}
	isReadOnlyHere := declared.ReadOnlyInSubtype || declared.ReadOnly && (c.hasOwnSchema || accepted != nil && !accepted.ReadOnly)
	if isReadOnlyHere && c.users == nil {
		c.fail(member, "is read-only; leave it out")
		return
	}
	c.checkValue(declared, accepted, member)
}
