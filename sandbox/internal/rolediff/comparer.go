package rolediff

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// A comparison may take so many steps, each of a few nanoseconds. The work grows with the square of a role's
// entries, and the budget only with their number, so patterns that are made to be slow get a quick refusal.
const (
	stepsInAll      = 200_000_000
	stepsForAnEntry = 20_000
)

// comparer is what all the comparisons of one run share.
type comparer struct {
	Server
	routes pathpattern.Index
	// patterns has each entry's, parsed.
	patterns map[*role.Entry]pathpattern.Pattern
	// fresh is a segment that no pattern and no route has. It stands for every other such segment.
	fresh string
	// longestRoute counts the segments of the longest template.
	longestRoute int
	// fieldNames has the known fields by the name of their type, and all of them under "*".
	fieldNames map[[2]string]bool
	budget     int
}

func newComparer(server Server, subjects []Subject) *comparer {
	c := &comparer{Server: server, patterns: map[*role.Entry]pathpattern.Pattern{}, fieldNames: map[[2]string]bool{}, budget: stepsInAll}
	literals := map[string]bool{}
	for i, endpoint := range server.Catalogue.Endpoints {
		for _, template := range spellings(endpoint) {
			c.routes.Add(template, i)
			segments := strings.Split(template, "/")[1:]
			c.longestRoute = max(c.longestRoute, len(segments))
			for _, segment := range segments {
				literals[segment] = true
			}
		}
	}
	for _, subject := range subjects {
		if subject.Role != "" { // clients and users hold these same roles
			c.parse(subject.Old, literals)
			c.parse(subject.New, literals)
		}
	}
	c.fresh = "x"
	for number := 1; literals[c.fresh]; number++ {
		c.fresh = "x" + strconv.Itoa(number)
	}
	for _, t := range server.Catalogue.Types {
		for _, field := range t.Fields {
			c.fieldNames[[2]string{t.Name, field.Name}] = true
			c.fieldNames[[2]string{"*", field.Name}] = true
		}
	}
	return c
}

func (c *comparer) parse(roles []*role.Role, literals map[string]bool) {
	for _, held := range roles {
		for _, entry := range held.Entries {
			pattern, _ := pathpattern.Parse(entry.Endpoint) // it has parsed once already
			c.patterns[entry] = pattern
			c.budget += stepsForAnEntry
			for _, literal := range pattern.Segments() {
				literals[literal] = true
			}
		}
	}
}

func spellings(endpoint role.Endpoint) []string {
	return append([]string{endpoint.Path}, endpoint.Aliases...)
}

// spend reports whether the comparison may go on.
func (c *comparer) spend(steps int) bool {
	c.budget -= steps
	return c.budget >= 0
}

func (*comparer) errTooComplex(holder Holder) error {
	return fmt.Errorf("the patterns of the %s are too many or too long to compare, so nothing is known of this change; split it",
		holder.plain())
}

// source cites a line. Whether it is built in has a key of its own in the JSON report.
func source(file string, line int) string { return file + ":" + strconv.Itoa(line) }
