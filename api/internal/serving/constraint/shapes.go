package constraint

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// ScalarType returns the field type that reads a kind of scalar, or nil for any other kind.
func ScalarType(kind definition.Kind) field.Type {
	switch kind {
	case definition.Text:
		return field.String{}
	case definition.Date:
		return field.Date{}
	case definition.DateTime:
		return field.DateTime{}
	case definition.Decimal:
		return field.Decimal{}
	case definition.BigInteger:
		return field.Decimal{Whole: true}
	case definition.Bytes:
		return field.Base64{}
	case definition.Integer:
		return field.Integer{}
	case definition.Number:
		return field.Number{}
	case definition.Boolean:
		return field.Boolean{}
	}
	return nil
}

func hasJSONType(kind definition.Kind, node *parsetree.Node) bool {
	switch node.Kind {
	case parsetree.String:
		return kind == definition.Anything || kind.IsString()
	case parsetree.Number:
		return kind == definition.Anything || kind == definition.Integer || kind == definition.Number
	case parsetree.Bool:
		return kind == definition.Anything || kind == definition.Boolean
	case parsetree.List:
		return kind == definition.Anything || kind == definition.List
	}
	return kind == definition.Anything || kind.IsObject()
}

// matching returns the property, or those of its alternatives, whose JSON type matches a value.
func matching(property *definition.Property, node *parsetree.Node) []*definition.Property {
	var matches []*definition.Property
	if hasJSONType(property.Shape.Kind, node) {
		matches = append(matches, property)
	}
	for i := range property.Shape.Alternatives {
		if alternative := &property.Shape.Alternatives[i]; hasJSONType(alternative.Shape.Kind, node) {
			matches = append(matches, alternative)
		}
	}
	return matches
}

// shapeFor returns the shape that a property has for a value, or nil.
func shapeFor(property *definition.Property, node *parsetree.Node) *definition.Shape {
	if property == nil {
		return nil
	}
	if property.Shape.Kind != definition.Union {
		return property.Shape
	}
	if matches := matching(property, node); len(matches) > 0 {
		return matches[0].Shape
	}
	return nil
}

func memberOf(object *definition.Shape, key string) *definition.Property {
	return cmp.Or(object.Property(key), itemOf(object))
}

func itemOf(container *definition.Shape) *definition.Property {
	if container == nil {
		return nil
	}
	return container.Item
}
