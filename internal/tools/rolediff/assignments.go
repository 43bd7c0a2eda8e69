package rolediff

import (
	"slices"

	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

const notesWithoutOldConfig = "Assignments were not compared: both sides use the same config. " +
	"To see a caller that gains a role, also pass --old-config FILE."

// subjectsOfCallers pairs the callers of the two sides. A caller that one side lacks has no access there.
func subjectsOfCallers(before, after *tenant.Tenant) []subject {
	var subjects []subject
	positions := map[string]int{}
	for _, side := range []*tenant.Tenant{after, before} {
		for _, caller := range side.ConfiguredSubjects() {
			if _, isKnown := positions[caller.Identity()]; !isKnown {
				positions[caller.Identity()] = len(subjects)
				subjects = append(subjects, subject{Holder: holderOf(caller)})
			}
			pair := &subjects[positions[caller.Identity()]]
			if side == before {
				pair.before = caller.Party
				pair.assignedBefore = caller.Assignments
			} else {
				pair.after = caller.Party
				pair.assignedAfter = caller.Assignments
			}
		}
	}
	return subjects
}

func holderOf(caller *tenant.Subject) Holder {
	if caller.Kind == tenant.ClientKind {
		return Holder{Client: caller.Name}
	}
	return Holder{User: caller.Name}
}

// assignmentsBeyond counts an assignment even if it grants nothing new today, because its role can change later.
func assignmentsBeyond(having, lacking []tenant.Assignment) []Change {
	var changes []Change
	for _, assignment := range having {
		isSame := func(other tenant.Assignment) bool {
			return other.Kind == assignment.Kind && other.Value == assignment.Value
		}
		if !slices.ContainsFunc(lacking, isSame) {
			change := Change{Kind: assignment.Kind, What: assignment.Value, Source: assignment.Source.String()}
			change.cause = assignment.Value
			change.width = widthOfAssignment
			changes = append(changes, change)
		}
	}
	return changes
}

// NotJudged is a caller on the new side that has a role with no file, so that its gains are not known.
type NotJudged struct {
	Holder
	Source string `json:"source"`
	Cause  string `json:"cause"`
}

func notJudgedIn(side *tenant.Tenant) []NotJudged {
	var all []NotJudged
	for _, caller := range side.ConfiguredSubjects() {
		if doubt, hasDoubt := caller.Doubt(); hasDoubt {
			all = append(all, NotJudged{holderOf(caller), doubt.Source.String(), doubt.Cause})
		}
	}
	return all
}
