// Package datafile loads the data file. Its records are read by the same field tables as request bodies.
package datafile

import (
	"errors"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/found"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/tree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// maxErrors stops the search for the nearest match from running once for each record of a large file.
const maxErrors = 20

// Target is the server that a file is loaded into.
type Target struct {
	Catalogue *resource.Catalogue
	// Find routes the path of an entry under "records". Its error starts with a verb.
	Find  func(path string) (found.Route, error)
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
	found.Route
	path, attributes *tree.Node
	// table has the fields that the attributes are read by.
	table *field.Table
}

// Load stores every record of a file, or none.
func Load(file *userfile.File, into Target) error {
	l := loader{Target: into, file: file, sections: map[string][]*tree.Node{}, entries: map[*resource.Resource][]entry{}}
	keys := userfile.Keys{"records": l.readEntries}
	for _, r := range into.Catalogue.Resources {
		if section := r.Declared.Section; section != "" {
			keys[section] = func(node *tree.Node) { l.sections[section] = file.List(node) }
		}
	}
	file.Object(file.Root, keys)

	err := into.Store.Write(domain.Everything(), keepingStamps{into.Author}, domain.Commit{}, func(tx *domain.Tx) error {
		l.tables = tx.Tables
		l.loadAll()
		return file.Err()
	})
	if errors.Is(err, domain.ErrStorageFull) {
		return userfile.Place{File: file.Name}.Errorf("%v; raise maxStoredBytes", err)
	}
	return err
}

func (l *loader) readEntries(section *tree.Node) {
	for _, item := range l.file.List(section) {
		var e entry
		errorsBefore := len(l.file.Errors)
		l.file.Object(item, userfile.Keys{
			"path":       func(node *tree.Node) { e.path = node },
			"attributes": func(node *tree.Node) { e.attributes = node },
		})
		switch {
		case l.hasEnoughErrors():
			return
		case len(l.file.Errors) > errorsBefore:
		case e.path == nil || e.attributes == nil:
			l.file.Failf(item, "each item of records needs a path, such as /claims/cc:101/notes, and attributes")
		case l.route(&e):
			of := e.Endpoint.Resource.InFiles()
			l.entries[of] = append(l.entries[of], e)
		}
	}
}

// route reports whether an entry's path is one at which its type is created.
func (l *loader) route(e *entry) bool {
	path := l.file.Text(e.path)
	var err error
	e.Route, err = l.Find(path)
	switch {
	case err != nil:
		l.file.Failf(e.path, "the path %s %v", hint.Quote(path), err)
	case e.Endpoint == nil || !takesRecords(e.Endpoint):
		l.file.Failf(e.path, "no record is created at the path %s; give that of a collection, such as /claims/cc:101/notes", hint.Quote(path))
	case e.Endpoint.Resource.Declared.Section != "":
		of := e.Endpoint.Resource
		l.file.Failf(e.path, "a %s stands in the section %s, and not in records", of.Name, of.Declared.Section)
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
	l.noteClaimNumbers()
	resources := slices.Clone(l.Catalogue.Resources)
	slices.SortStableFunc(resources, func(a, b *resource.Resource) int { return rank(a) - rank(b) })
	var children []entry
	for _, r := range resources {
		section := l.sections[r.Declared.Section]
		if len(section) == 0 && len(l.entries[r]) == 0 {
			continue
		}
		table := l.Catalogue.FileTable(r)
		for _, item := range section {
			l.load(r, table, item, resource.Location{})
		}
		for _, e := range l.entries[r] {
			e.table = table
			if len(e.Endpoint.Parents) == 0 {
				l.loadEntry(e)
			} else {
				children = append(children, e)
			}
		}
	}
	l.loadChildren(children)
	l.checkLinks()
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
		before := len(waiting)
		waiting = slices.DeleteFunc(waiting, l.loadEntry)
		if len(waiting) == before {
			break
		}
	}
	for _, e := range waiting {
		if !l.hasEnoughErrors() {
			l.file.Failf(e.path, "%s", e.Endpoint.WhatIsMissing(l.tables, e.IDs))
		}
	}
}

// loadEntry reports false if the entry's path names a record that is not there.
func (l *loader) loadEntry(e entry) bool {
	at, err := e.Endpoint.Locate(l.tables, e.IDs)
	if err == nil {
		l.load(e.Endpoint.Resource.InFiles(), e.table, e.attributes, at)
	}
	return err == nil
}
