package definition

import (
	"strings"
	"testing"
)

// normalized returns the property that has this schema, which may refer to the schemas Name, Secret and Node.
func normalized(t *testing.T, schema string) *Property {
	t.Helper()
	const file = `
openapi: 3.0.3
servers: [{url: /rest/pot/v1}]
paths:
  /pots:
    post:
      responses: {"204": {description: Done}}
      requestBody:
        content:
          application/json:
            schema: {properties: {data: {properties: {attributes: {properties: {value: SCHEMA}}}}}}
components:
  schemas:
    Name: {type: string}
    Secret: {type: string, x-gw-securityLevel: sensitive}
    Node: {properties: {next: {$ref: "#/components/schemas/Node"}}}
`
	references := strings.NewReplacer("$Name", `$ref: "#/components/schemas/Name"`, "$Secret", `$ref: "#/components/schemas/Secret"`,
		"$Node", `$ref: "#/components/schemas/Node"`)
	api, err := Read("pot.yaml", strings.NewReader(strings.Replace(file, "SCHEMA", references.Replace(schema), 1)))
	if err != nil {
		t.Fatalf("%s: %v", schema, err)
	}
	return api.Paths[0].Operations[0].Body.Property("value")
}

var kindNames = map[Kind]string{
	Anything: "anything", Text: "text", Date: "date", DateTime: "dateTime", Decimal: "decimal", Bytes: "bytes", Integer: "integer",
	Number: "number", Boolean: "boolean", Typekey: "typekey", Money: "money", Reference: "reference", AnyObject: "anyObject",
}

// outline describes a shape that has no cycle, such as "{a: text, b: list of integer}".
func outline(shape *Shape) string {
	var parts []string
	switch shape.Kind {
	case List:
		return "list of " + outline(shape.Item.Shape)
	case Map:
		return "map of " + outline(shape.Item.Shape)
	case Object:
		for _, member := range shape.Properties {
			parts = append(parts, member.Name+": "+outline(member.Shape))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case Union:
		for _, alternative := range shape.Alternatives {
			parts = append(parts, outline(alternative.Shape))
		}
		return strings.Join(parts, " or ")
	}
	return kindNames[shape.Kind]
}

func TestASchemaBecomesOneShape(t *testing.T) {
	for _, test := range []struct{ rule, schema, want string }{
		{"an empty schema allows anything", `{}`, "anything"},
		{"a format chooses the kind of a string", `{type: string, format: date-time}`, "dateTime"},
		{"Guidewire's formats count too", `{type: string, format: gw-bigdecimal}`, "decimal"},
		{"an unknown format is text", `{type: string, format: email}`, "text"},
		{"items implies a list", `{items: {type: integer}}`, "list of integer"},
		{"properties implies an object, in alphabetical order", `{properties: {b: {type: boolean}, a: {}}}`, "{a: anything, b: boolean}"},
		{"additionalProperties alone is a map", `{additionalProperties: {type: number}}`, "map of number"},
		{"an object with no properties is any object", `{type: object}`, "anyObject"},

		{"a $ref is followed", `{$Name}`, "text"},
		{"type: object next to a $ref is ignored", `{type: object, $Name}`, "text"},
		{"allOf narrows the type", `{allOf: [{type: number}, {type: integer}]}`, "integer"},
		{"allOf merges properties", `{allOf: [{properties: {a: {$Name}}}, {properties: {b: {$Name}}}]}`, "{a: text, b: text}"},
		{"alternative objects become one object", `{oneOf: [{properties: {a: {$Name}}}, {properties: {b: {$Name}}}]}`, "{a: text, b: text}"},
		{"alternative lists become one list", `{anyOf: [{items: {$Name}}, {items: {type: integer}}]}`, "list of text or integer"},
		{"alternatives of different kinds are a union", `{oneOf: [{type: boolean}, {$Name}]}`, "text or boolean"},
		{"a list of types is a union", `{type: [string, integer]}`, "text or integer"},
		{"null is not an alternative", `{oneOf: [{type: "null"}, {$Name}]}`, "text"},

		{"a required code and a name are a typekey", `{required: [code], properties: {code: {$Name}, name: {$Name}}}`, "typekey"},
		{"an amount and a currency are money", `{properties: {amount: {$Name}, currency: {$Name}}}`, "money"},
		{"money with a hidden member is an object", `{properties: {amount: {$Secret}, currency: {$Name}}}`, "{amount: text, currency: text}"},
		{"an extension marks a reference", `{properties: {id: {$Name}}, x-gw-extensions: {resourceReference: true}}`, "reference"},
	} {
		t.Run(test.rule, func(t *testing.T) {
			if got := outline(normalized(t, test.schema).Shape); got != test.want {
				t.Errorf("got %s, want %s", got, test.want)
			}
		})
	}
}

func TestAValueGetsTheProtectionsOfEverySchemaThatCanApplyToIt(t *testing.T) {
	sensitive := Protection{Level: "sensitive"}
	for _, test := range []struct {
		rule, schema string
		want         Protection
	}{
		{"public is no level", `{x-gw-securityLevel: public}`, Protection{}},
		{"a level may be among the extensions", `{x-gw-extensions: {securityLevel: sensitive}}`, sensitive},
		{"a $ref brings its level", `{$Secret}`, sensitive},
		{"public next to a $ref does not remove its level", `{$Secret, x-gw-securityLevel: public}`, sensitive},
		{"one alternative protects all", `{oneOf: [{type: integer}, {$Secret}]}`, sensitive},
		{"two levels become one that no role can name", `{$Secret, x-gw-securityLevel: internal}`, Protection{Level: unknownLevel}},
		{"the parts of allOf add up", `{allOf: [{writeOnly: true}, {x-gw-createOnly: true}]}`, Protection{WriteOnly: true, CreateOnly: true}},
		{"false does not undo true", `{readOnly: false, allOf: [{readOnly: true}]}`, Protection{ReadOnly: true}},
		{"a condition is not evaluated, so it always protects", `{type: string, if: {maxLength: 1}, then: {$Secret}}`, sensitive},
		{"a list gets the level of its items", `{items: {items: {$Secret}}}`, sensitive},
		{"a map gets the level of its values", `{additionalProperties: {$Secret}}`, sensitive},
		{"an object does not get the level of a member", `{properties: {a: {$Secret}}}`, Protection{}},
	} {
		t.Run(test.rule, func(t *testing.T) {
			if got := normalized(t, test.schema).Protection; got != test.want {
				t.Errorf("got %+v, want %+v", got, test.want)
			}
		})
	}
}

func TestEachFormOfNullableIsRead(t *testing.T) {
	for schema, want := range map[string]bool{
		`{type: string}`:                      false,
		`{type: string, nullable: true}`:      true,
		`{type: string, x-nullable: true}`:    true,
		`{type: string, x-gw-nullable: true}`: true,
		`{type: [string, "null"]}`:            true,
		`{oneOf: [{type: "null"}, {$Name}]}`:  true,
	} {
		if got := normalized(t, schema).Nullable; got != want {
			t.Errorf("%s: nullable is %v", schema, got)
		}
	}
}

func TestASchemaThatContainsItselfBecomesACycle(t *testing.T) {
	node := normalized(t, `{$Node}`).Shape
	if next := node.Property("next"); next == nil || next.Shape != node {
		t.Errorf("the property next is %+v, want one with the shape of its own object", next)
	}
}
