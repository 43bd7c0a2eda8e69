package field

import "github.com/cloudapi/cloudapi/auth/role"

// Schema is an OpenAPI 3.0 schema.
type Schema struct {
	Ref         string            `json:"$ref,omitzero"`
	Type        string            `json:"type,omitzero"`
	Format      string            `json:"format,omitzero"`
	Description string            `json:"description,omitzero"`
	Example     string            `json:"example,omitzero"`
	Default     any               `json:"default,omitzero"` // has the schema's own type
	Enum        []string          `json:"enum,omitzero"`
	Minimum     *int              `json:"minimum,omitzero"`
	Maximum     *int              `json:"maximum,omitzero"`
	Nullable    bool              `json:"nullable,omitzero"`
	ReadOnly    bool              `json:"readOnly,omitzero"`
	WriteOnly   bool              `json:"writeOnly,omitzero"`
	Items       *Schema           `json:"items,omitzero"`
	Properties  map[string]Schema `json:"properties,omitzero"`
	OneOf       []Schema          `json:"oneOf,omitzero"`
	Required    []string          `json:"required,omitempty"`
	// AllowsOthers is false for an object that allows only the listed properties.
	AllowsOthers *bool `json:"additionalProperties,omitzero"`

	Filterable        []string `json:"x-gw-filterable,omitzero"`
	Sortable          []string `json:"x-gw-sortable,omitzero"`
	RequiredForCreate []string `json:"x-gw-requiredForCreate,omitzero"`
	CreateOnly        bool     `json:"x-gw-createOnly,omitzero"`
	// OmitEmpty stops a generated client from sending null for an unset property, which would erase the stored value.
	OmitEmpty     bool   `json:"x-omitempty,omitzero"`
	SecurityLevel string `json:"x-gw-securityLevel,omitzero"`
	Typelist      string `json:"x-gw-typelist,omitzero"`
}

// Schema describes the field as a property of its object.
func (f *Field) Schema() Schema {
	schema := f.Type.Schema()
	schema.ReadOnly = f.Is(ReadOnly)
	schema.WriteOnly = f.Is(WriteOnly)
	schema.Nullable = !f.Is(Required | ReadOnly)
	schema.OmitEmpty = schema.Nullable
	schema.CreateOnly = f.Is(CreateOnly)
	schema.SecurityLevel = map[role.Level]string{role.Internal: "internal", role.Sensitive: "sensitive"}[f.Level()]
	return schema
}

func stringsNamed(names ...string) map[string]Schema {
	properties := map[string]Schema{}
	for _, name := range names {
		properties[name] = Schema{Type: "string"}
	}
	return properties
}

// Object returns the schema of an object with these properties and no others.
func Object(properties map[string]Schema, required ...string) Schema {
	return Schema{Type: "object", Properties: properties, Required: required, AllowsOthers: new(false)}
}

// OpenObject returns the schema of an object that may have other properties too.
func OpenObject(properties map[string]Schema, required ...string) Schema {
	return Schema{Type: "object", Properties: properties, Required: required}
}

// Array returns the schema of a list.
func Array(items Schema) Schema { return Schema{Type: "array", Items: &items} }
