package sandbox

import (
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// typelistsOrFile reads the config's typelists, or the file that it names in their place.
func (r configReader) typelistsOrFile(c *Config) func(*parsetree.Node) {
	return func(node *parsetree.Node) {
		if node.Kind != parsetree.String || node.Text == "" {
			r.typelists(&c.Typelists)(node)
			return
		}
		var path string
		r.path(&path)(node)
		file := userfile.Open(path, userfile.TypelistsLimit)
		configReader{File: file}.typelists(&c.Typelists)(file.Root)
		c.typelistsFile = origin{file.Name, file.Root}
		r.Errors = append(r.Errors, file.Errors...)
	}
}
