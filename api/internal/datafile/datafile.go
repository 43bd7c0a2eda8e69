// Package datafile loads the data file. Its records are read by the same field tables as request bodies.
package datafile

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/tree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Load stores every record of a file, or none. author stamps those that bring no stamps of their own.
func Load(file *userfile.File, catalogue *resource.Catalogue, store domain.Store, users *domain.Users, author domain.Actor) error {
	// Sections may come in any order, and are loaded parents first.
	sections := map[string][]*tree.Node{}
	keep := func(section *tree.Node) { sections[section.Key] = file.List(section) }
	keys := userfile.Keys{"policies": keep}
	for _, r := range catalogue.Resources {
		if r.Declared.Section != "" {
			keys[r.Declared.Section] = keep
		}
	}
	file.Object(file.Root, keys)

	err := store.Write(domain.Everything(), keepingStamps{author}, domain.Commit{}, func(tx *domain.Tx) error {
		l := loader{file: file, tables: tx.Tables, users: users, author: author, policies: map[string]bool{}, claimNumbers: map[string]bool{}}
		for _, claim := range sections["claims"] {
			if number := claim.Member("claimNumber"); number != nil {
				l.claimNumbers[number.Text] = true
			}
		}
		for _, policy := range sections["policies"] {
			l.policy(policy)
		}
		for _, r := range catalogue.Resources {
			for _, record := range sections[r.Declared.Section] {
				if len(file.Errors) < maxErrors {
					l.record(r, record)
				}
			}
		}
		return file.Err()
	})
	if errors.Is(err, domain.ErrStorageFull) {
		return userfile.Place{File: file.Name}.Errorf("%v; raise maxStoredBytes", err)
	}
	return err
}

// maxErrors stops the search for the nearest match from running once for each record of a large file.
const maxErrors = 20

// keepingStamps leaves the stamps that the loader has set.
type keepingStamps struct{ domain.Actor }

func (keepingStamps) Stamp(*domain.Record) {}

type loader struct {
	file         *userfile.File
	tables       domain.Tables
	users        *domain.Users
	author       domain.Actor
	policies     map[string]bool
	claimNumbers map[string]bool // those that the file gives
	lastCount    int
}

// decode runs read, and reports whether it found no fault.
func (l *loader) decode(read func(*field.Decoder)) bool {
	decoder := field.Decoder{Users: l.users}
	read(&decoder)
	for _, fault := range decoder.Faults {
		l.file.Failf(&tree.Node{Line: fault.Line}, "%s %s", hint.Plain(cmp.Or(fault.Path, "each item")), fault.Message)
	}
	return len(decoder.Faults) == 0
}

func (l *loader) policy(item *tree.Node) {
	var policy domain.Policy
	value := func(kind field.Type, node *tree.Node) (value field.Value) {
		if node.Kind != tree.Null {
			l.decode(func(d *field.Decoder) { value = kind.Decode(d, node, node.Key) })
		}
		return value
	}
	date := func(target *time.Time) func(*tree.Node) {
		return func(node *tree.Node) { *target = value(field.DateTime{}, node).Time }
	}
	l.file.Object(item, userfile.Keys{
		"policyNumber": l.file.Into(&policy.Number), "accountNumber": l.file.Into(&policy.AccountNumber),
		"producerCode":  l.file.Into(&policy.ProducerCode),
		"effectiveDate": date(&policy.Effective), "expirationDate": date(&policy.Expiration),
		"underwriter": func(node *tree.Node) { policy.Underwriter = value(field.Reference("User"), node).User },
		"insured": func(node *tree.Node) {
			insured := value(field.Reference("Contact"), node)
			policy.Insured = domain.Contact{ID: insured.Text, DisplayName: insured.Label}
		},
	})
	l.policies[policy.Number] = true
	if policy.Number == "" {
		l.file.Failf(item, "a policy needs a policyNumber")
	} else if !policy.Expiration.IsZero() && !policy.Expiration.After(policy.Effective) {
		l.file.Failf(item, "policy %s has an expirationDate that is not after its effectiveDate", hint.Quote(policy.Number))
	} else if err := l.tables.Policies.Add(policy); err != nil {
		l.file.Failf(item, "policy %s: %v", hint.Quote(policy.Number), err)
	}
}

func (l *loader) record(r *resource.Resource, item *tree.Node) {
	var input field.Input
	if !l.decode(func(d *field.Decoder) { input = d.Attributes(r.Table, item, "", true) }) {
		return
	}
	record := r.New()
	input.Apply(record)
	meta := record.Meta()
	if meta.ID == "" {
		meta.ID = domain.NewID()
	}
	meta.CreateUser, meta.CreateTime = cmp.Or(meta.CreateUser, l.author.User()), cmp.Or(meta.CreateTime, l.author.Now())
	meta.UpdateUser, meta.UpdateTime = cmp.Or(meta.UpdateUser, meta.CreateUser), cmp.Or(meta.UpdateTime, meta.CreateTime)
	if claim, ok := record.(*domain.Claim); ok && claim.Number == "" {
		claim.Number = l.freeClaimNumber(claim.State)
	}

	switch _, _, err := r.In(l.tables).Get(meta.ID); {
	case err == nil:
		l.file.Failf(item.Member("id"), "another %s has the id %s", r.Name, hint.Quote(meta.ID))
	case strings.Contains(meta.ID, "/") || meta.ID == "." || meta.ID == "..":
		l.file.Failf(item.Member("id"), "the id %s could not stand in a path", hint.Quote(meta.ID))
	case meta.Parent().ID == "" && r.Field("claim") != nil && r.Field("claim").Is(field.ReadOnly):
		l.file.Failf(item, "each %s needs a claim", r.Name)
	default:
		err := r.Declared.Complete(l.tables, record)
		if err == nil {
			_, err = r.In(l.tables).Put(record)
		}
		if err != nil {
			l.danglingReference(item, err)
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

func (l *loader) danglingReference(item *tree.Node, err error) {
	policy, claim := item.Member("policyNumber"), item.Member("claim")
	switch {
	case !errors.Is(err, domain.ErrNotFound):
		l.file.Failf(item, "%v", err)
	case policy != nil:
		l.file.Failf(policy, "%s", hint.Unknown("policy", policy.Text, maps.Keys(l.policies)))
	default:
		var ids []string
		for stored := range l.tables.Claims.List("") {
			ids = append(ids, stored.ID)
		}
		l.file.Failf(claim, "%s", hint.Unknown("claim", cmp.Or(claim.Member("id"), claim).Text, slices.Values(ids)))
	}
}
