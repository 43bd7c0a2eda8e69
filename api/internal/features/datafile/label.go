package datafile

import (
	"fmt"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// label identifies an item by its index when a line number cannot, because programs often write JSON on a single line.
type label struct {
	section  string
	isNeeded bool
}

func labelOf(section string, items []*parsetree.Node) label {
	return label{section: section, isNeeded: len(items) > 1 && items[0].Line == items[1].Line}
}

// addTo prefixes the errors of one item with the item's position, such as claims[2500].
func (l label) addTo(errs []*userfile.Error, position int) {
	if !l.isNeeded {
		return
	}
	for _, err := range errs {
		err.Message = fmt.Sprintf("%s[%d]: %s", l.section, position, err.Message)
	}
}
