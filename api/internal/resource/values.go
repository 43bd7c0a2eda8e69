package resource

import (
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/internal/tree"
)

// The kinds of value that several resources have.

// unmaskedText refuses a masked value that a client sends back, which would overwrite the real one.
type unmaskedText struct{ field.String }

func (t unmaskedText) Decode(d *field.Decoder, node *tree.Node, path string) field.Value {
	value := t.String.Decode(d, node, path)
	if strings.Contains(value.Text, "*") {
		d.Fail(node, path, "is masked; send the whole value, or leave the attribute out")
	}
	return value
}
