package datafile

import (
	"fmt"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// label tells the items of a section apart where a line number cannot: programs write JSON on one line.
type label struct {
	section  string
	isNeeded bool
}

func labelOf(section string, items []*parsetree.Node) label {
	return label{section: section, isNeeded: len(items) > 1 && items[0].Line == items[1].Line}
}

// putOn starts the faults of one item with its place, such as claims[2500].
func (l label) putOn(faults []*userfile.Error, position int) {
	if !l.isNeeded {
		return
	}
	for _, fault := range faults {
		fault.Message = fmt.Sprintf("%s[%d]: %s", l.section, position, fault.Message)
	}
}
