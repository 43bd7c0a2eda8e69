// Package rolediff compares roles by what they allow. It matches nothing itself: it picks the calls on which
// two sides could differ, and asks the server's own router and roles about each.
package rolediff

import (
	"cmp"
	"math"
	"slices"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// Holder is a role, a client or a user: exactly one of the three is set.
type Holder struct {
	Role   string `json:"role,omitzero"`
	Client string `json:"client,omitzero"`
	User   string `json:"user,omitzero"`
}

// subject is a Holder, with its roles on each side. Several subjects may have the same Holder.
type subject struct {
	Holder
	before auth.Party
	after  auth.Party
	// A role has no assignments.
	assignedBefore []tenant.Assignment
	assignedAfter  []tenant.Assignment
}

// The two directions of a Change, and the only kind of Change that is neither a role.Right nor an assignment.
const (
	gained       = "gained"
	lost         = "lost"
	endpointKind = "endpoint"
)

// Change is one thing that one side allows, and the other does not.
type Change struct {
	Holder
	Change string `json:"change"`
	Kind   string `json:"kind"`
	What   string `json:"what"`
	// Example is a call that shows an endpoint's change. Routes are the known routes that the change opens or closes.
	Example string   `json:"example,omitzero"`
	Routes  []string `json:"routes,omitempty"`
	// Source is the line that grants it, on the side that has it. BuiltIn says that this is in a built-in role.
	Source  string `json:"source"`
	BuiltIn bool   `json:"builtIn,omitzero"`
	// Unknown is set for a field or a permission that this server lacks, and a tenant may have.
	Unknown bool `json:"unknown,omitzero"`

	// width orders the changes: roughly, how many things this one opens.
	width int
	// cause is the entry or grant that causes the change, as it is written. For a field that a wildcard grants, it is the wildcard.
	cause string
}

// The widths of changes that also cover endpoints or fields that this server does not know.
const (
	wide      = 10
	unbounded = 1000
)

// widthOfAssignment puts an assignment before the access that it causes.
const widthOfAssignment = math.MaxInt32

// Report lists every change, with the largest gain first.
type Report struct {
	Changes   []Change    `json:"changes"`
	NotJudged []NotJudged `json:"notJudged,omitempty"`
	Notes     []string    `json:"notes,omitempty"`

	// concerns says which fields are watched or not public.
	concerns map[string]string
}

// HasGain reports whether anybody gains anything.
func (r Report) HasGain() bool {
	return slices.ContainsFunc(r.Changes, func(c Change) bool { return c.Change == gained })
}

// compare returns what each subject gains and loses.
func (c *comparer) compare(subjects []subject) (Report, error) {
	var report Report
	for _, subject := range subjects {
		report.add(subject.Holder, gained, assignmentsBeyond(subject.assignedAfter, subject.assignedBefore))
		report.add(subject.Holder, lost, assignmentsBeyond(subject.assignedBefore, subject.assignedAfter))
		report.add(subject.Holder, gained, c.beyond(subject.after, subject.before))
		report.add(subject.Holder, lost, c.beyond(subject.before, subject.after))
		if c.budget < 0 {
			return Report{}, c.errTooComplex(subject.Holder)
		}
	}
	report.dropRepeats()
	slices.SortStableFunc(report.Changes, func(a, b Change) int {
		return cmp.Or(cmp.Compare(a.Change, b.Change), b.width-a.width)
	})
	return report, nil
}

func (r *Report) add(holder Holder, direction string, changes []Change) {
	for _, change := range changes {
		change.Holder = holder
		change.Change = direction
		r.Changes = append(r.Changes, change)
	}
}

// dropRepeats removes duplicate changes, which occur when two subjects have the same holder.
func (r *Report) dropRepeats() {
	type key struct {
		Holder
		direction, kind, what string
	}
	seen := map[key]bool{}
	r.Changes = slices.DeleteFunc(r.Changes, func(change Change) bool {
		own := key{change.Holder, change.Change, change.Kind, change.What}
		isRepeat := seen[own]
		seen[own] = true
		return isRepeat
	})
}

// beyond returns what one side has, and the other lacks.
func (c *comparer) beyond(having, lacking auth.Party) []Change {
	return slices.Concat(c.endpointsBeyond(having, lacking), c.fieldsBeyond(having, lacking))
}
