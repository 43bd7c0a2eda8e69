// Package datafile loads and exports the data file. Its records are decoded with the same field tables as request bodies.
package datafile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/constraint"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// maxErrors stops the load early, so that the slow search for a "did you mean" suggestion does not run for every record of a large file.
const maxErrors = 20

const recordsKey = "records"

// Target is the server that a file is loaded into.
type Target struct {
	Catalogue *resource.Catalogue
	// Find matches the path of an entry under "records". Its error message starts with a verb, so that it can follow the path.
	Find  func(path string) (router.Route, error)
	Store domain.Store
	Users *domain.Users
	// Author supplies the audit fields for records that have none in the file.
	Author domain.Actor
}

// keepAuditFields is an Actor that does not overwrite the audit fields that the loader has set.
type keepAuditFields struct {
	domain.Actor
	// replacing has the audit fields of a record that replaces an empty singleton. The store would keep the singleton's.
	replacing *domain.Record
}

func (k *keepAuditFields) Stamp(meta *domain.Record) {
	if given := k.replacing; given != nil && given.ID == meta.ID {
		meta.CreateUser = given.CreateUser
		meta.CreateTime = given.CreateTime
		meta.UpdateUser = given.UpdateUser
		meta.UpdateTime = given.UpdateTime
		k.replacing = nil
	}
}

// entry is an item of "records": attributes, and the collection that they belong in.
type entry struct {
	router.Route
	// item may be parsetree.Unparsed. It is then parsed again when the entry is stored.
	item     *parsetree.Node
	line     int // of the path
	position int // in "records"
	// table has the fields that are used to decode the attributes.
	table *field.Table
}

// Load stores every record of a file. If the file has an error, Load stores nothing.
func Load(file *userfile.File, into Target) error {
	l := loader{Target: into, file: file, sections: map[string][]*parsetree.Node{}, entries: map[*resource.Resource][]entry{}}
	l.actor.Actor = into.Author
	l.held = map[domain.Ref][]heldEntry{}
	l.implied = map[domain.Ref]bool{}
	l.drafter = drafter{catalogue: into.Catalogue, users: into.Users}
	keys := userfile.Keys{recordsKey: l.readEntries, countersKey: l.readCounters, transactionsKey: l.readTransactionIDs}
	for _, r := range into.Catalogue.Resources {
		if section := r.Declared.Section; section != "" {
			keys[section] = func(node *parsetree.Node) { l.sections[section] = file.List(node) }
		}
	}
	file.Object(file.Root, keys)

	err := into.Store.Write(domain.Everything(), &l.actor, domain.Commit{}, func(tx *domain.Tx) error {
		l.tables = tx.Tables
		l.loadAll()
		if l.hasCounters {
			if err := tx.RaiseCounters(l.counters); err != nil {
				return err
			}
		}
		return file.Err()
	})
	if errors.Is(err, domain.ErrStorageFull) {
		return fmt.Errorf("%s: %w; raise maxStoredBytes", file.Name, err)
	}
	return err
}

func (l *loader) readEntries(section *parsetree.Node) {
	items := l.file.List(section)
	l.entryLabel = labelOf(recordsKey, items)
	for i, item := range items {
		if l.hasEnoughErrors() {
			return
		}
		errorsBefore := len(l.file.Errors)
		e := entry{item: item, position: i}
		read, errs := l.drafter.reader.Read(item)
		l.file.AddFaults(errs)
		switch {
		case read == nil || len(errs) > 0:
		case read.Member("type") != nil && read.Member("path") == nil:
			l.readTyped(read, typedEntry{item: item, position: i})
		default:
			if path := l.pathOf(read); path != nil && l.route(&e, path) {
				of := e.Endpoint.Resource.InFiles()
				l.entries[of] = append(l.entries[of], e)
			}
		}
		l.entryLabel.addTo(l.file.Errors[errorsBefore:], i)
	}
	section.Items = nil
}

// pathOf returns the path of an item of "records", or nil if the item is malformed.
func (l *loader) pathOf(item *parsetree.Node) *parsetree.Node {
	errorsBefore := len(l.file.Errors)
	var path, attributes *parsetree.Node
	l.file.Object(item, userfile.Keys{
		"path":       func(node *parsetree.Node) { path = node },
		"attributes": func(node *parsetree.Node) { attributes = node },
	})
	if len(l.file.Errors) > errorsBefore {
		return nil
	}
	if path == nil || attributes == nil {
		l.file.Failf(item, "each item of records needs a path, such as /claims/cc:101/notes, and attributes")
		return nil
	}
	return path
}

// route matches an entry's path, and reports whether records can be created at that path.
func (l *loader) route(e *entry, node *parsetree.Node) bool {
	path := l.file.Text(node)
	e.line = node.Line
	var err error
	e.Route, err = l.Find(path)
	if e.Endpoint != nil && e.Endpoint.InFiles != nil {
		e.Endpoint = e.Endpoint.InFiles
	}
	switch {
	case err != nil:
		l.file.Failf(node, "the path %s %v", safetext.Quote(path), err)
	case e.Endpoint == nil || !acceptsRecords(e.Endpoint):
		l.file.Failf(node, "records cannot be created at the path %s; use the path of a collection, such as /claims/cc:101/notes",
			safetext.Quote(path))
	case e.Endpoint.Resource.Declared.Section != "":
		of := e.Endpoint.Resource
		l.file.Failf(node, "a %s belongs in the section %s, and not in records", of.Name, of.Declared.Section)
	default:
		return true
	}
	return false
}

// acceptsRecords reports whether the data file can create records at an endpoint. It also accepts the lists and singletons of a
// tenant's definition, because there may be no other way to fill them.
func acceptsRecords(endpoint *resource.Endpoint) bool {
	if endpoint.Has(resource.Create) && endpoint.HoldsChildren() {
		return true
	}
	if !endpoint.Loaded || endpoint.Resource == nil || endpoint.Resource.Loaded.IsView {
		return false
	}
	isSingleton := endpoint.Has(resource.Read) && endpoint.Find != nil && endpoint.Resource.Declared.Typed.IsPlain()
	return endpoint.Has(resource.List) || isSingleton
}

// loadAll loads parents first, so that the file can list the records in any order.
func (l *loader) loadAll() {
	resources := slices.Clone(l.Catalogue.Resources)
	slices.SortStableFunc(resources, func(a, b *resource.Resource) int { return rank(a) - rank(b) })
	var children []entry
	for _, r := range resources {
		section := l.sections[r.Declared.Section]
		if len(section) == 0 && len(l.entries[r]) == 0 {
			continue
		}
		table := l.Catalogue.FileTable(r)
		l.loadSection(r, table, section)
		for _, e := range l.entries[r] {
			e.table = table
			if len(e.Endpoint.Parents) == 0 {
				l.loadEntry(e)
			} else {
				children = append(children, e)
			}
		}
	}
	clear(l.entries)
	l.loadChildren(children)
	l.failHeldEntries()
	l.checkLinks()
}

// loadSection releases each item after storing it, so that the parsed file uses less memory as the store uses more.
func (l *loader) loadSection(r *resource.Resource, table *field.Table, section []*parsetree.Node) {
	itemLabel := labelOf(r.Declared.Section, section)
	for i, next := range l.drafter.draftsOf(r, table, section) {
		if l.hasEnoughErrors() {
			return
		}
		errorsBefore := len(l.file.Errors)
		l.checkAndStore(r, next, resource.Location{})
		itemLabel.addTo(l.file.Errors[errorsBefore:], i)
		section[i] = nil
	}
}

// rank gives the load order of the root types. A claim needs its policy, and a policy needs its account.
func rank(r *resource.Resource) int {
	order := []string{domain.AccountTable, domain.PolicyTable, domain.ClaimTable}
	if i := slices.Index(order, r.Kind.Table); i >= 0 {
		return i
	}
	return len(order)
}

// loadChildren repeats until a pass stores nothing, because an entry with a short path may need a parent that an entry with a
// longer path creates.
func (l *loader) loadChildren(waiting []entry) {
	depth := func(e entry) int { return len(e.Endpoint.Parents) }
	slices.SortStableFunc(waiting, func(a, b entry) int { return depth(a) - depth(b) })
	for {
		l.loadQueues()
		before := len(waiting)
		waiting = slices.DeleteFunc(waiting, l.loadEntry)
		if len(waiting) == before && !l.stopWaitingInOrder() {
			break
		}
	}
	for _, e := range waiting {
		if !l.hasEnoughErrors() {
			path := safetext.Quote(e.Endpoint.Href(e.IDs))
			l.file.Failf(&parsetree.Node{Line: e.line}, "%s (in the path %s)", e.Endpoint.WhatIsMissing(l.tables, e.IDs), path)
		}
	}
}

// loadEntry returns false if the entry's path names a record that has not been stored.
func (l *loader) loadEntry(e entry) bool {
	at, err := e.Endpoint.Locate(l.tables, e.IDs)
	if err != nil {
		return false
	}
	of := e.Endpoint.Resource.InFiles()
	item, _ := l.drafter.reader.Read(e.item) // the item has already been parsed once without errors
	errorsBefore := len(l.file.Errors)
	next := l.drafter.decode(of, e.table, item.Member("attributes"), at.Parent)
	if loaded := e.Endpoint.Resource.Loaded; loaded != nil && next.record != nil && next.warnings == nil {
		next.warnings, _ = loaded.Constraints.CheckBody(constraint.Body{Attributes: next.item, Users: l.Users})
	}
	l.checkAndStore(of, next, at)
	l.entryLabel.addTo(l.file.Errors[errorsBefore:], e.position)
	*e.item = parsetree.Node{}
	return true
}
