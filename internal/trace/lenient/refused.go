package lenient

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// all is the name that selects every leniency, including those of later releases.
const all = "all"

// strictNames returns the leniencies that --strict refuses. Released behaviour depends on this list, so never add to it.
func strictNames() []Name {
	return []Name{
		ShortPath, DocumentsCollection, ScopeOmitted, TwoClientCredentials, FutureDate,
		LossDateChanged, NoReporter, QueryNotOffered, OwnAttribute,
	}
}

// Refused is the set of leniencies that a server refuses. The zero value refuses none.
type Refused []Name

// NewRefused combines --strict with the names given to --refuse. Each name may be a comma-separated list.
func NewRefused(strict bool, names []string) (Refused, error) {
	var refused Refused
	if strict {
		refused = strictNames()
	}
	for _, list := range names {
		for name := range strings.SplitSeq(list, ",") {
			named, err := namedBy(strings.TrimSpace(name))
			if err != nil {
				return nil, err
			}
			refused = append(refused, named...)
		}
	}
	return refused, nil
}

func namedBy(name string) ([]Name, error) {
	var every []Name
	known := []string{all}
	for _, rule := range Rules() {
		every = append(every, rule.Name)
		known = append(known, string(rule.Name))
	}
	switch {
	case name == all:
		return every, nil
	case slices.Contains(known, name):
		return []Name{Name(name)}, nil
	}
	advice := cmp.Or(suggest.DidYouMean(name, slices.Values(known)), "; the names are "+strings.Join(known, ", "))
	return nil, fmt.Errorf("there is no leniency %s to refuse%s", safetext.Quote(name), advice)
}

// Has reports whether a leniency is refused.
func (r Refused) Has(name Name) bool { return slices.Contains(r, name) }
