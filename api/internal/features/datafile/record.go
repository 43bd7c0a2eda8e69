package datafile

import (
	"cmp"
	"errors"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

type loader struct {
	Target
	file       *userfile.File
	sections   map[string][]*parsetree.Node
	entries    map[*resource.Resource][]entry
	entryLabel label
	queues     []*queue
	// held has the typed entries that wait for a parent, by that parent. released has those whose parent has since been stored.
	held     map[domain.Ref][]heldEntry
	released []heldEntry
	// implied has the singletons that were stored empty for a child's sake. The file may give their attributes later.
	implied map[domain.Ref]bool
	// byTable is built when the first typed entry is read.
	byTable     map[string]*resource.Resource
	counters    domain.Counters
	hasCounters bool

	actor   keepAuditFields
	drafter drafter
	tables  domain.Tables
	// pendingLinks has the references that are checked after all records have been stored.
	pendingLinks []pendingLinks
	// claimNumbers has the claim numbers in the file. lastCount is the counter of the last generated claim number.
	claimNumbers map[string]bool
	lastCount    int
}

type pendingLinks struct {
	of     *resource.Resource
	record domain.Entity
	links  []field.SentLink
}

func (l *loader) hasEnoughErrors() bool { return len(l.file.Errors) >= maxErrors }

// checkAndStore stores one record. For an item of a section, at is empty, because the item names its parent in an attribute.
func (l *loader) checkAndStore(r *resource.Resource, next draft, at resource.Location) {
	if l.hasEnoughErrors() {
		return
	}
	if len(next.errs) > 0 {
		l.file.AddFaults(next.errs)
		return
	}
	l.file.AddWarnings(next.warnings)
	meta := next.record.Meta()
	if at.Record != nil { // a singleton, whose id is determined by its path
		meta.ID = at.Record.Meta().ID
		at.Implied = at.Implied[:max(0, len(at.Implied)-1)]
	}
	l.fillIn(next.record)

	_, _, lookupErr := r.In(l.tables).Get(meta.ID)
	switch {
	case lookupErr == nil && !l.implied[r.Ref(meta.ID)]:
		l.file.Failf(next.place("id"), "another %s has the id %s", r.Name, safetext.Quote(meta.ID))
	case strings.Contains(meta.ID, "/") || meta.ID == "." || meta.ID == "..":
		l.file.Failf(next.place("id"), "the id %s cannot be used in a path", safetext.Quote(meta.ID))
	case at.Parent.ID != "" && meta.Parent() != at.Parent:
		l.file.Failf(next.item, "this %s names a different parent from the parent in its path", r.Name)
	case meta.Parent().ID == "" && needsClaim(r) && !next.isWithoutParent:
		l.file.Failf(next.item, "each %s needs a claim", r.Name)
	default:
		if lookupErr == nil {
			l.actor.replacing = new(*meta)
		}
		if err := l.store(r, next, at.Implied); err != nil {
			l.reportStoreError(next, err)
			return
		}
		delete(l.implied, r.Ref(meta.ID))
		l.release(r.Ref(meta.ID))
		if len(next.links) > 0 {
			l.pendingLinks = append(l.pendingLinks, pendingLinks{r, next.record, next.links})
		}
	}
}

func needsClaim(r *resource.Resource) bool {
	claim := r.Field("claim")
	return r.Loaded == nil && claim != nil && claim.Is(field.ReadOnly)
}

// fillIn sets the id, the audit fields and the claim number if the file omits them.
func (l *loader) fillIn(record domain.Entity) {
	meta := record.Meta()
	if meta.ID == "" {
		meta.ID = domain.NewID()
	}
	meta.CreateUser = cmp.Or(meta.CreateUser, l.Author.User())
	meta.CreateTime = cmp.Or(meta.CreateTime, l.Author.Now())
	meta.UpdateUser = cmp.Or(meta.UpdateUser, meta.CreateUser)
	meta.UpdateTime = cmp.Or(meta.UpdateTime, meta.CreateTime)
	if claim, isClaim := record.(*domain.Claim); isClaim && claim.Number == "" {
		claim.Number = l.freeClaimNumber(claim.State)
	}
}

// givenClaimNumbers returns the numbers of the claims that are already stored and of the claims that are later in the file.
func (l *loader) givenClaimNumbers() map[string]bool {
	given := map[string]bool{}
	for claim := range l.tables.Claims.List("") {
		given[claim.Number] = true
	}
	var reader parsetree.Reader
	for _, item := range l.sections["claims"] {
		if item == nil || !item.MayHave("claimNumber") {
			continue
		}
		claim, _ := reader.Read(item) // errors are reported later, when the claim is loaded
		if number := claim.Member("claimNumber"); number != nil {
			given[number.Text] = true
		}
	}
	return given
}

func (l *loader) freeClaimNumber(state string) string {
	if l.claimNumbers == nil {
		l.claimNumbers = l.givenClaimNumbers()
	}
	for {
		l.lastCount++
		if number := domain.ClaimNumber(state, l.lastCount); !l.claimNumbers[number] {
			return number
		}
	}
}

func (l *loader) store(r *resource.Resource, next draft, singletons []resource.Implied) error {
	record := next.record
	for _, singleton := range singletons {
		l.fillIn(singleton.Record)
		l.implied[singleton.Resource.Ref(singleton.Record.ID)] = true
		l.release(singleton.Resource.Ref(singleton.Record.ID))
	}
	if err := resource.Store(l.tables, singletons); err != nil {
		return err
	}
	if complete := r.Declared.Complete; complete != nil {
		if err := complete(l.tables, record); err != nil {
			return err
		}
	}
	next.state.Apply(record)
	if claim, isClaim := record.(*domain.Claim); isClaim && claim.PolicyID != "" {
		if policy, err := l.tables.PolicyOf(claim); err != nil || policy.Number != claim.PolicyNumber {
			return errors.New("no policy with this claim's policyNumber has the id in " + stateKey + ".policyId")
		}
	}
	return r.Load(l.tables, record)
}

// reportStoreError reports why a record could not be stored.
func (l *loader) reportStoreError(refused draft, err error) {
	item := refused.item
	record := refused.record
	if policy, isPolicy := record.(*domain.Policy); isPolicy {
		l.file.Failf(item, "policy %s: %v", safetext.Quote(policy.Number), err)
		return
	}
	claim, isClaim := record.(*domain.Claim)
	switch {
	case !errors.Is(err, domain.ErrNotFound):
		l.file.Failf(item, "%v", err)
	case isClaim:
		l.file.Failf(refused.place("policyNumber"), "%s", suggest.Unknown("policy", claim.PolicyNumber, l.policyNumbers))
	default:
		parent := record.Meta().Parent()
		kind := strings.ToLower(parent.Table)
		l.file.Failf(refused.place(kind), "%s", suggest.Unknown(kind, parent.ID, resource.IDsIn(l.tables, parent.Table)))
	}
}

func (l *loader) policyNumbers(yield func(string) bool) {
	for policy := range l.tables.Of(domain.Kind{Table: domain.PolicyTable}).List(domain.Ref{}) {
		if !yield(policy.(*domain.Policy).Number) {
			return
		}
	}
}

func (l *loader) checkLinks() {
	for _, from := range l.pendingLinks {
		for _, link := range from.links {
			if l.hasEnoughErrors() {
				return
			}
			err := l.Catalogue.CheckTarget(l.tables, from.of, from.record, link.Target)
			if errors.Is(err, resource.ErrOtherRoot) {
				l.failAt(link, "names a "+link.Type+" that does not belong with this record")
			} else if err != nil {
				l.failAt(link, "names a missing record: "+suggest.Unknown(link.Type, link.ID, resource.IDsIn(l.tables, link.Table)))
			}
		}
	}
}

func (l *loader) failAt(link field.SentLink, message string) {
	l.file.AddFaults([]parsetree.Error{errorAt(link, message)})
}
