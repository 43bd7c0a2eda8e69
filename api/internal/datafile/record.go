package datafile

import (
	"cmp"
	"errors"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/tree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

type loader struct {
	Target
	file     *userfile.File
	sections map[string][]*tree.Node
	entries  map[*resource.Resource][]entry

	tables domain.Tables
	// linking has the stored records whose references are checked once all are stored.
	linking []linking
	// claimNumbers has those that the file gives. lastCount is that of the last one that was made up.
	claimNumbers map[string]bool
	lastCount    int
}

type linking struct {
	of     *resource.Resource
	record domain.Entity
	links  []field.SentLink
}

func (l *loader) hasEnoughErrors() bool { return len(l.file.Errors) >= maxErrors }

func (l *loader) failAt(line int, path, message string) {
	l.file.Failf(&tree.Node{Line: line}, "%s %s", hint.Plain(cmp.Or(path, "each item")), message)
}

// load stores one record. at is zero for an item of a section, which names its parent in an attribute.
func (l *loader) load(r *resource.Resource, table *field.Table, item *tree.Node, at resource.Location) {
	if l.hasEnoughErrors() {
		return
	}
	input, links, wellFormed := l.decode(table, item)
	if !wellFormed {
		return
	}
	record := r.New()
	meta := record.Meta()
	parent := at.Parent
	meta.SetParent(parent)
	input.Apply(record)
	r.Anchor(record)
	if at.Record != nil { // a singleton, whose id follows from its place
		meta.ID = at.Record.Meta().ID
		at.Implied = at.Implied[:max(0, len(at.Implied)-1)]
	}
	l.fillIn(record)

	_, _, lookupErr := r.In(l.tables).Get(meta.ID)
	claimField := r.Field("claim")
	switch {
	case lookupErr == nil:
		l.file.Failf(item.Member("id"), "another %s has the id %s", r.Name, hint.Quote(meta.ID))
	case strings.Contains(meta.ID, "/") || meta.ID == "." || meta.ID == "..":
		l.file.Failf(item.Member("id"), "the id %s could not stand in a path", hint.Quote(meta.ID))
	case parent.ID != "" && meta.Parent() != parent:
		l.file.Failf(item, "this %s names another parent than its path does", r.Name)
	case meta.Parent().ID == "" && r.Loaded == nil && claimField != nil && claimField.Is(field.ReadOnly):
		l.file.Failf(item, "each %s needs a claim", r.Name)
	default:
		if err := l.store(r, record, at.Implied); err != nil {
			l.explain(item, record, err)
		} else if len(links) > 0 {
			l.linking = append(l.linking, linking{r, record, links})
		}
	}
}

func (l *loader) decode(table *field.Table, item *tree.Node) (input field.Input, links []field.SentLink, wellFormed bool) {
	errorsBefore := len(l.file.Errors)
	decoder := field.Decoder{Users: l.Users}
	input = decoder.Attributes(table, item, "", true)
	for _, fault := range decoder.Faults {
		l.failAt(fault.Line, fault.Path, fault.Message)
	}
	for _, link := range decoder.Links {
		if link.RefID != "" {
			l.failAt(link.Line, link.Path, "has a refid, which is for requests; give the record an id, and name that")
		} else if err := l.Catalogue.Aim(link.Target); err != nil {
			l.failAt(link.Line, link.Path, err.Error())
		}
	}
	return input, decoder.Links, len(l.file.Errors) == errorsBefore
}

// fillIn gives a record the id, stamps and number that the file leaves out.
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

func (l *loader) noteClaimNumbers() {
	l.claimNumbers = map[string]bool{}
	for _, claim := range l.sections["claims"] {
		if number := claim.Member("claimNumber"); number != nil {
			l.claimNumbers[number.Text] = true
		}
	}
}

func (l *loader) freeClaimNumber(state string) string {
	for {
		l.lastCount++
		if number := domain.ClaimNumber(state, l.lastCount); !l.claimNumbers[number] {
			return number
		}
	}
}

func (l *loader) store(r *resource.Resource, record domain.Entity, singletons []resource.Implied) error {
	for _, singleton := range singletons {
		l.fillIn(singleton.Record)
	}
	if err := resource.Store(l.tables, singletons); err != nil {
		return err
	}
	if complete := r.Declared.Complete; complete != nil {
		if err := complete(l.tables, record); err != nil {
			return err
		}
	}
	return r.Load(l.tables, record)
}

// explain words why a record could not be stored.
func (l *loader) explain(item *tree.Node, record domain.Entity, err error) {
	if policy, isPolicy := record.(*domain.Policy); isPolicy {
		l.file.Failf(item, "policy %s: %v", hint.Quote(policy.Number), err)
		return
	}
	claim, isClaim := record.(*domain.Claim)
	switch {
	case !errors.Is(err, domain.ErrNotFound):
		l.file.Failf(item, "%v", err)
	case isClaim:
		l.file.Failf(item.Member("policyNumber"), "%s", hint.Unknown("policy", claim.PolicyNumber, l.policyNumbers))
	default:
		parent := record.Meta().Parent()
		kind := strings.ToLower(parent.Table)
		l.file.Failf(cmp.Or(item.Member(kind), item), "%s", hint.Unknown(kind, parent.ID, resource.IDsIn(l.tables, parent.Table)))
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
	for _, from := range l.linking {
		for _, link := range from.links {
			if l.hasEnoughErrors() {
				return
			}
			err := l.Catalogue.CheckTarget(l.tables, from.of, from.record, link.Target)
			if errors.Is(err, resource.ErrOtherRoot) {
				l.failAt(link.Line, link.Path, "names a "+link.Type+" that does not belong with this record")
			} else if err != nil {
				l.failAt(link.Line, link.Path, "names nothing: "+hint.Unknown(link.Type, link.ID, resource.IDsIn(l.tables, link.Table)))
			}
		}
	}
}
