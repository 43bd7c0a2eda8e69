package definition

import (
	"cmp"
	"slices"
)

// typeSet is a set of JSON Schema's types. The empty set means that a schema specifies no type.
type typeSet uint8

const (
	objectType typeSet = 1 << iota
	arrayType
	stringType
	numberType
	integerType
	booleanType
	nullType
)

func typeNamed(name string) typeSet {
	switch name {
	case "object":
		return objectType
	case "array":
		return arrayType
	case "string":
		return stringType
	case "number":
		return numberType | integerType
	case "integer":
		return integerType
	case "boolean":
		return booleanType
	case "null":
		return nullType
	}
	return 0
}

// types returns the types that every schema object allows. If the objects contradict each other, the first one wins. If none
// specifies a type, properties implies an object and items implies an array.
func (a allOf) types() typeSet {
	var named, besideRef, implied typeSet
	for _, k := range a {
		switch {
		case k.ref != nil || len(k.allOf) > 0: // Guidewire's Swagger files have type: object next to every $ref
			besideRef = cmp.Or(k.types, besideRef)
		case named == 0:
			named = k.types
		case named&k.types != 0:
			named &= k.types
		}
		if k.hasMembers() {
			implied |= objectType
		}
		if len(k.items) > 0 {
			implied |= arrayType
		}
	}
	if besideRef == objectType {
		return cmp.Or(named, implied, besideRef)
	}
	return cmp.Or(named, besideRef, implied)
}

// kinds returns a Kind for each type that an alternative allows, except null. Every kind of object is returned as Object.
func (a allOf) kinds() []Kind {
	types := a.types()
	if types == 0 {
		return []Kind{Anything}
	}
	var kinds []Kind
	if types&objectType != 0 {
		kinds = append(kinds, Object)
	}
	if types&arrayType != 0 {
		kinds = append(kinds, List)
	}
	if types&stringType != 0 {
		kinds = append(kinds, a.kindOfString())
	}
	if types&numberType != 0 {
		kinds = append(kinds, Number)
	} else if types&integerType != 0 {
		kinds = append(kinds, Integer)
	}
	if types&booleanType != 0 {
		kinds = append(kinds, Boolean)
	}
	return kinds
}

func (a allOf) kindOfString() Kind {
	for _, k := range a {
		if kind := kindOfFormat(k.format); kind != Text {
			return kind
		}
	}
	return Text
}

func kindOfFormat(format string) Kind {
	switch format {
	case "date":
		return Date
	case "date-time":
		return DateTime
	case "gw-bigdecimal":
		return Decimal
	case "gw-biginteger":
		return BigInteger
	case "byte":
		return Bytes
	}
	return Text
}

// IsString reports whether values of the kind are JSON strings.
func (k Kind) IsString() bool { return k >= Text && k <= Bytes }

// IsObject reports whether values of the kind are JSON objects.
func (k Kind) IsObject() bool { return k >= Typekey && k <= Map }

// kindOfObject classifies an object by its properties. Schema names are not reliable, because any schema's name may have any prefix.
func kindOfObject(shape *Shape, schema anyOf) Kind {
	if len(shape.Properties) == 0 {
		if shape.Item != nil && (shape.Item.Shape.Kind != Anything || shape.Item.Protection != Protection{}) {
			return Map
		}
		return AnyObject
	}
	hasStrings := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool {
			member := shape.Property(name)
			return member == nil || member.Hides() || !member.Shape.Kind.IsString()
		})
	}
	isPair := len(shape.Properties) == 2 && shape.Item == nil
	switch {
	case isPair && hasStrings("code", "name") && shape.Property("code").Required:
		return Typekey
	case isPair && hasStrings("amount", "currency"):
		return Money
	case isTrue(schema.extension("resourceReference")), hasStrings("id", "displayName", "type", "uri"):
		return Reference
	}
	return Object
}
