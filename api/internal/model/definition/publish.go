package definition

import (
	"bytes"
	"compress/flate"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// published is a definition as JSON, without anything that could direct a client to the tenant. Both texts are the members of a
// JSON object, without the braces.
type published struct {
	top        func() []byte
	components func() []byte
}

func publish(root *parsetree.Node, api *API) published {
	replaced := []string{"swagger", "host", "basePath", "securityDefinitions", "components", "schemes", "servers", "security"}
	own := `"servers":[{"url":` + strconv.Quote("/rest"+api.BasePath) + `}],`
	if api.IsSwagger {
		own = `"swagger":"2.0","basePath":` + strconv.Quote("/rest"+api.BasePath) + `,`
	}
	return published{
		top:        packed(parsetree.AppendMembers([]byte(own), without(root, replaced...), isPublishable)),
		components: packed(parsetree.AppendMembers(nil, without(root.Member("components"), "securitySchemes"), isPublishable)),
	}
}

// packed keeps a text compressed until it is first needed. Most servers never need it, and it would be half of their memory.
func packed(text []byte) func() []byte {
	size := len(text)
	var compressed bytes.Buffer
	packer, _ := flate.NewWriter(&compressed, flate.BestSpeed) // the level is valid, and writing to memory does not fail
	_, _ = packer.Write(text)
	_ = packer.Close()
	return sync.OnceValue(func() []byte {
		whole := make([]byte, size)
		_, _ = io.ReadFull(flate.NewReader(&compressed), whole) // it reads what was written above
		return whole
	})
}

func without(object *parsetree.Node, keys ...string) []*parsetree.Node {
	if object == nil || object.Kind != parsetree.Map {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(object.Items), func(member *parsetree.Node) bool { return slices.Contains(keys, member.Key) })
}

// isPublishable is false for a $ref to another file, and for the host and security settings of a path or an operation. Those
// settings are lists, while a schema property with the same name is an object.
func isPublishable(member *parsetree.Node) bool {
	switch member.Key {
	case "servers", "schemes", "security":
		return member.Kind != parsetree.List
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

// Published returns the definition as a list of byte slices, with this server's security settings instead of the tenant's. Both
// arguments are JSON. The slices are shared and must not be modified.
func (a *API) Published(requirements, schemes []byte) [][]byte {
	start := []byte(`{"security":` + string(requirements) + `,`)
	if a.IsSwagger {
		return [][]byte{start, a.published.top(), []byte(`,"securityDefinitions":` + string(schemes) + `}`)}
	}
	security := `,"components":{"securitySchemes":` + string(schemes)
	if len(a.published.components()) > 0 {
		security += ","
	}
	return [][]byte{start, a.published.top(), []byte(security), a.published.components(), []byte("}}")}
}
