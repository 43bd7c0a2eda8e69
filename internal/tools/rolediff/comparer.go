package rolediff

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// These constants limit the steps of a comparison. A step takes a few nanoseconds. The work grows with the square of the number of
// entries, but the budget grows only linearly, so patterns that are designed to be slow are refused quickly.
const (
	baseSteps     = 200_000_000
	stepsPerEntry = 20_000
)

// comparer holds the state that all the comparisons of one run share.
type comparer struct {
	// tenant finds the routes, which are the same on both sides. catalogue is what the roles were compiled against.
	tenant    *tenant.Tenant
	catalogue role.Catalogue
	routes    pathpattern.Index
	// patterns has the parsed pattern of each entry.
	patterns map[*role.Entry]pathpattern.Pattern
	// fresh is a segment that no pattern and no route has. It represents every other such segment.
	fresh string
	// longestRoute counts the segments of the longest template.
	longestRoute int
	// fieldNames has the known fields by the name of their type, and all of them under "*".
	fieldNames map[[2]string]bool
	budget     int
}

func newComparer(t *tenant.Tenant, catalogue role.Catalogue, subjects []subject) *comparer {
	c := &comparer{
		tenant:     t,
		catalogue:  catalogue,
		patterns:   map[*role.Entry]pathpattern.Pattern{},
		fieldNames: map[[2]string]bool{},
		budget:     baseSteps,
	}
	literals := map[string]bool{}
	for i, endpoint := range catalogue.Endpoints {
		for _, template := range pathForms(endpoint) {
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
			c.parse(subject.before.Roles, literals)
			c.parse(subject.after.Roles, literals)
		}
	}
	c.fresh = "x"
	for number := 1; literals[c.fresh]; number++ {
		c.fresh = "x" + strconv.Itoa(number)
	}
	for _, t := range catalogue.Types {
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
			pattern, _ := pathpattern.Parse(entry.Endpoint) // it was already parsed when the role was loaded
			c.patterns[entry] = pattern
			c.budget += stepsPerEntry
			for _, literal := range pattern.Segments() {
				literals[literal] = true
			}
		}
	}
}

func pathForms(endpoint role.Endpoint) []string {
	return append([]string{endpoint.Path}, endpoint.Aliases...)
}

// spend subtracts steps from the budget, and reports whether the comparison may continue.
func (c *comparer) spend(steps int) bool {
	c.budget -= steps
	return c.budget >= 0
}

func (*comparer) errTooComplex(holder Holder) error {
	return fmt.Errorf("the patterns of the %s are too many or too long to compare, so this change was not checked; split the change",
		holder.plain())
}

// source formats a file and line. The JSON report has a separate key that says whether the role is built in.
func source(file string, line int) string { return file + ":" + strconv.Itoa(line) }
