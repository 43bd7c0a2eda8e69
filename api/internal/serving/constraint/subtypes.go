package constraint

import (
	"cmp"
	"maps"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// subtypeOf returns the value of an object's discriminator, which may be a typekey. If none was sent, it returns the stored subtype.
func subtypeOf(object *definition.Shape, node *parsetree.Node, stored string) string {
	if object.Discriminator == "" {
		return ""
	}
	sent := node.Member(object.Discriminator)
	if sent == nil || sent.Kind == parsetree.Null {
		return stored
	}
	return cmp.Or(sent.Member("code"), sent).Text
}

// chooseSubtype returns the branch of a oneOf that a discriminator chooses, or else the object's own shape.
func (c *checker) chooseSubtype(object *definition.Shape, node *parsetree.Node, name string) *definition.Shape {
	if subtype := object.Subtypes[name]; subtype != nil {
		return subtype
	}
	if sent := node.Member(object.Discriminator); object.Subtypes != nil && sent != nil && sent.Kind != parsetree.Null {
		c.enter(object.Discriminator, -1)
		c.violate(sent, "must be one of the subtypes: "+listOf(slices.Sorted(maps.Keys(object.Subtypes))))
		c.leave()
	}
	return object
}

// checkFlatSubtype checks the properties that belong to some subtypes only (entitySubtype).
func (c *checker) checkFlatSubtype(object *definition.Shape, node *parsetree.Node, name string, isNew bool) {
	for i := range object.Properties {
		property := &object.Properties[i]
		if property.Subtypes == nil {
			continue
		}
		sent := node.Member(property.Name)
		isNull := sent == nil || sent.Kind == parsetree.Null
		isEmpty := sent != nil && sent.Kind == parsetree.String && sent.Text == ""
		isOwn := slices.Contains(property.Subtypes.Names, name)
		isMissing := isNew && (isNull || isEmpty) || isEmpty && !property.Nullable

		c.enter(property.Name, -1)
		if isOwn && property.Subtypes.IsRequired && isMissing {
			c.fail(node, "is required for the subtype "+safetext.Quote(name))
		}
		if !isOwn && !isNull && !property.Subtypes.AllowsOthers {
			c.violate(sent, "belongs to another subtype: "+listOf(property.Subtypes.Names))
		}
		c.leave()
	}
}
