package query

import (
	"slices"
	"strings"
)

// IsOn reports whether one of the operation's Switches was given as true.
func (q *Query) IsOn(name string) bool { return slices.Contains(q.switchedOn, name) }

func (p *parser) readSwitch(name string, values []string) {
	if p.boolean(name, values) {
		p.switchedOn = append(p.switchedOn, name)
	}
}

func (p *parser) boolean(name string, values []string) bool {
	isTrue := strings.EqualFold(values[0], "true")
	if len(values) > 1 || !isTrue && !strings.EqualFold(values[0], "false") {
		p.fail(name, "must be true or false, given once")
	}
	return isTrue
}
