// Package datafile loads and exports the data file. Its records are read by the same field tables as request bodies.
package datafile

import (
	"errors"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/constraint"
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/api/internal/router"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// maxErrors stops the search for the nearest match from running once for each record of a large file.
const maxErrors = 20

const recordsKey = "records"

// Target is the server that a file is loaded into.
type Target struct {
	Catalogue *resource.Catalogue
	// Find routes the path of an entry under "records". Its error starts with a verb.
	Find  func(path string) (router.Route, error)
	Store domain.Store
	Users *domain.Users
	// Author stamps the records that bring no stamps of their own.
	Author domain.Actor
}

// keepingStamps leaves the stamps that the loader has set.
type keepingStamps struct{ domain.Actor }

func (keepingStamps) Stamp(*domain.Record) {}

// entry is an item of "records": attributes, and the collection that they belong in.
type entry struct {
	router.Route
	// item may be Unread, and is then read again when its turn comes.
	item     *parsetree.Node
	line     int // of the path
	position int // in "records"
	// table has the fields that the attributes are read by.
	table *field.Table
}

// Load stores every record of a file, or none.
func Load(file *userfile.File, into Target) error {
	l := loader{Target: into, file: file, sections: map[string][]*parsetree.Node{}, entries: map[*resource.Resource][]entry{}}
	l.drafter = drafter{catalogue: into.Catalogue, users: into.Users}
	keys := userfile.Keys{recordsKey: l.readEntries, countersKey: l.readCounters, transactionsKey: l.readTransactionIDs}
	for _, r := range into.Catalogue.Resources {
		if section := r.Declared.Section; section != "" {
			keys[section] = func(node *parsetree.Node) { l.sections[section] = file.List(node) }
		}
	}
	file.Object(file.Root, keys)

	err := into.Store.Write(domain.Everything(), keepingStamps{into.Author}, domain.Commit{}, func(tx *domain.Tx) error {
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
		return userfile.Place{File: file.Name}.Errorf("%v; raise maxStoredBytes", err)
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
		read, faults := l.drafter.reader.Read(item)
		l.file.AddFaults(faults)
		switch {
		case read == nil || len(faults) > 0:
		case read.Member("type") != nil && read.Member("path") == nil:
			l.readTyped(read, typedEntry{item: item, position: i})
		default:
			if path := l.pathOf(read); path != nil && l.route(&e, path) {
				of := e.Endpoint.Resource.InFiles()
				l.entries[of] = append(l.entries[of], e)
			}
		}
		l.entryLabel.putOn(l.file.Errors[errorsBefore:], i)
	}
	section.Items = nil
}

// pathOf returns nil for an item of "records" that is not well formed.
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

// route reports whether an entry's path is one at which its type is created.
func (l *loader) route(e *entry, node *parsetree.Node) bool {
	path := l.file.Text(node)
	e.line = node.Line
	var err error
	e.Route, err = l.Find(path)
	switch {
	case err != nil:
		l.file.Failf(node, "the path %s %v", safetext.Quote(path), err)
	case e.Endpoint == nil || !takesRecords(e.Endpoint):
		l.file.Failf(node, "no record is created at the path %s; give that of a collection, such as /claims/cc:101/notes", safetext.Quote(path))
	case e.Endpoint.Resource.Declared.Section != "":
		of := e.Endpoint.Resource
		l.file.Failf(node, "a %s stands in the section %s, and not in records", of.Name, of.Declared.Section)
	default:
		return true
	}
	return false
}

// takesRecords also allows the lists and singletons of a tenant's definition, which may have no other way to be filled.
func takesRecords(endpoint *resource.Endpoint) bool {
	if endpoint.Has(resource.Create) && endpoint.HoldsChildren() {
		return true
	}
	if !endpoint.Loaded || endpoint.Resource == nil || endpoint.Resource.Loaded.IsView {
		return false
	}
	isSingleton := endpoint.Has(resource.Read) && endpoint.Find != nil && endpoint.Resource.Declared.Typed.IsPlain()
	return endpoint.Has(resource.List) || isSingleton
}

// loadAll takes parents first, so that the file may give the records in any order.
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
	l.loadQueues()
	l.failWaitingQueues()
	l.checkLinks()
}

// loadSection lets go of each item that it has stored, so that the file shrinks as the store grows.
func (l *loader) loadSection(r *resource.Resource, table *field.Table, section []*parsetree.Node) {
	itemLabel := labelOf(r.Declared.Section, section)
	for i, next := range l.drafter.draftsOf(r, table, section) {
		if l.hasEnoughErrors() {
			return
		}
		errorsBefore := len(l.file.Errors)
		l.keep(r, next, resource.Location{})
		itemLabel.putOn(l.file.Errors[errorsBefore:], i)
		section[i] = nil
	}
}

// rank orders the roots: a claim needs its policy, and a policy its account.
func rank(r *resource.Resource) int {
	order := []string{domain.AccountTable, domain.PolicyTable, domain.ClaimTable}
	if i := slices.Index(order, r.Kind.Table); i >= 0 {
		return i
	}
	return len(order)
}

// loadChildren goes round until no more parents turn up: a short path may name a record that a long one makes.
func (l *loader) loadChildren(waiting []entry) {
	depth := func(e entry) int { return len(e.Endpoint.Parents) }
	slices.SortStableFunc(waiting, func(a, b entry) int { return depth(a) - depth(b) })
	for {
		l.loadQueues()
		before := len(waiting)
		waiting = slices.DeleteFunc(waiting, l.loadEntry)
		if len(waiting) == before {
			break
		}
	}
	for _, e := range waiting {
		if !l.hasEnoughErrors() {
			l.file.Failf(&parsetree.Node{Line: e.line}, "%s", e.Endpoint.WhatIsMissing(l.tables, e.IDs))
		}
	}
}

// loadEntry reports false if the entry's path names a record that is not there.
func (l *loader) loadEntry(e entry) bool {
	at, err := e.Endpoint.Locate(l.tables, e.IDs)
	if err != nil {
		return false
	}
	of := e.Endpoint.Resource.InFiles()
	item, _ := l.drafter.reader.Read(e.item) // it has been read once, with no fault
	errorsBefore := len(l.file.Errors)
	next := l.drafter.decode(of, e.table, item.Member("attributes"), at.Parent)
	if loaded := e.Endpoint.Resource.Loaded; loaded != nil && next.record != nil && next.warnings == nil {
		next.warnings, _ = loaded.Constraints.CheckBody(constraint.Body{Attributes: next.item, Users: l.Users})
	}
	l.keep(of, next, at)
	l.entryLabel.putOn(l.file.Errors[errorsBefore:], e.position)
	*e.item = parsetree.Node{}
	return true
}
