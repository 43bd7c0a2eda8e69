package definition

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/tree"
)

// published is a definition as JSON, without all that could lead a client to the tenant.
// Both texts are the members of an object.
type published struct {
	top        []byte
	components []byte
}

func publish(root *tree.Node, api *API) published {
	replaced := []string{"swagger", "host", "basePath", "securityDefinitions", "components", "schemes", "servers", "security"}
	own := `"servers":[{"url":` + strconv.Quote("/rest"+api.BasePath) + `}],`
	if api.IsSwagger {
		own = `"swagger":"2.0","basePath":` + strconv.Quote("/rest"+api.BasePath) + `,`
	}
	return published{
		top:        slices.Clone(tree.AppendMembers([]byte(own), without(root, replaced...), leadsNowhere)),
		components: slices.Clone(tree.AppendMembers(nil, without(root.Member("components"), "securitySchemes"), leadsNowhere)),
	}
}

func without(object *tree.Node, keys ...string) []*tree.Node {
	if object == nil || object.Kind != tree.Map {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(object.Items), func(member *tree.Node) bool { return slices.Contains(keys, member.Key) })
}

// leadsNowhere is false for what a path or an operation may say of its own host and security. Those are
// lists, and a property of the same name is an object.
func leadsNowhere(member *tree.Node) bool {
	switch member.Key {
	case "servers", "schemes", "security":
		return member.Kind != tree.List
	case "$ref":
		return !member.IsScalar() || strings.HasPrefix(member.Text, "#")
	}
	return true
}

// FileName returns the name under which a tenant serves the definition.
func (a *API) FileName() string {
	if a.IsSwagger {
		return "swagger.json"
	}
	return "openapi.json"
}

// Published returns the definition in pieces, with another server's security in place of the tenant's.
// Both arguments are JSON. The pieces are shared, and must not be changed.
func (a *API) Published(requirements, schemes []byte) [][]byte {
	start := []byte(`{"security":` + string(requirements) + `,`)
	if a.IsSwagger {
		return [][]byte{start, a.published.top, []byte(`,"securityDefinitions":` + string(schemes) + `}`)}
	}
	security := `,"components":{"securitySchemes":` + string(schemes)
	if len(a.published.components) > 0 {
		security += ","
	}
	return [][]byte{start, a.published.top, []byte(security), a.published.components, []byte("}}")}
}
