package datafile

import (
	"maps"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// typedEntry is an item of "records" that has a type and a parent instead of a path. An export writes this form, because some
// records have no path at which they could be created.
type typedEntry struct {
	item     *parsetree.Node // may be parsetree.Unparsed
	position int
	parent   domain.Ref
}

// queue has the typed entries of one table that have not been stored yet.
// They are stored in the file's order, because that is the order in which the API lists them.
type queue struct {
	of      *resource.Resource
	table   *field.Table
	entries []typedEntry
}

// resourcesByTable returns, for each table of the store, the resource type that is used to export its records.
func resourcesByTable(catalogue *resource.Catalogue) map[string]*resource.Resource {
	isView := func(r *resource.Resource) bool { return r.Loaded != nil && r.Loaded.IsView }
	byTable := map[string]*resource.Resource{}
	for _, r := range catalogue.Resources {
		first := byTable[r.Kind.Table]
		if r.Kind.Table != "" && (first == nil || isView(first) && !isView(r)) {
			byTable[r.Kind.Table] = r
		}
	}
	return byTable
}

func (l *loader) readTyped(read *parsetree.Node, e typedEntry) {
	errorsBefore := len(l.file.Errors)
	var of *resource.Resource
	l.file.Object(read, userfile.Keys{
		"type":       func(node *parsetree.Node) { of = l.readType(node) },
		"parent":     func(node *parsetree.Node) { e.parent = l.readParent(node) },
		"attributes": func(*parsetree.Node) {},
	})
	switch {
	case len(l.file.Errors) > errorsBefore:
	case of == nil || read.Member("attributes") == nil:
		l.file.Failf(read, "an item of records needs attributes, and a path or a type")
	case resource.IsRoot(of.Kind.Table):
		l.file.Failf(read, "a %s belongs in the section %s, and not in records", of.Name, of.Declared.Section)
	default:
		i := slices.IndexFunc(l.queues, func(q *queue) bool { return q.of == of })
		if i < 0 {
			i = len(l.queues)
			l.queues = append(l.queues, &queue{of: of, table: l.Catalogue.FileTable(of)})
		}
		l.queues[i].entries = append(l.queues[i].entries, e)
	}
}

func (l *loader) readType(node *parsetree.Node) *resource.Resource {
	if l.byTable == nil {
		l.byTable = resourcesByTable(l.Catalogue)
	}
	name := l.file.Text(node)
	if l.byTable[name] == nil {
		unknown := suggest.Unknown("type", name, maps.Keys(l.byTable))
		l.file.Failf(node, "%s; to load an export, use the same definitions as the server that exported it", unknown)
	}
	return l.byTable[name]
}

func (l *loader) readParent(node *parsetree.Node) domain.Ref {
	var parent domain.Ref
	l.file.Object(node, userfile.Keys{
		"id": l.file.Into(&parent.ID),
		"type": func(name *parsetree.Node) {
			if of := l.readType(name); of != nil {
				parent.Table = of.Kind.Table
			}
		},
	})
	if parent.ID == "" || parent.Table == "" {
		l.file.Failf(node, "a parent needs a type and an id")
	}
	return parent
}

// loadQueues stores typed entries until every queue is empty or is waiting for the parent of its next entry.
func (l *loader) loadQueues() {
	for hasStored := true; hasStored; {
		hasStored = false
		l.loadReleased()
		for _, q := range l.queues {
			for len(q.entries) > 0 && !l.hasEnoughErrors() && l.exists(q.entries[0].parent) {
				l.loadTyped(q, q.entries[0])
				q.entries = q.entries[1:]
				hasStored = true
			}
		}
	}
}

// heldEntry is a typed entry that has left its queue, because its parent comes after it in the file.
type heldEntry struct {
	typedEntry
	queue *queue
}

// stopWaitingInOrder empties the queues when none can go on. Each entry is then stored as soon as its parent is, so the children of
// one parent keep their order. It returns false if the queues were already empty.
func (l *loader) stopWaitingInOrder() (hadEntries bool) {
	for _, q := range l.queues {
		for _, e := range q.entries {
			hadEntries = true
			if l.exists(e.parent) {
				l.released = append(l.released, heldEntry{e, q})
			} else {
				l.held[e.parent] = append(l.held[e.parent], heldEntry{e, q})
			}
		}
		q.entries = nil
	}
	return hadEntries
}

// release is called for each record that has been stored.
func (l *loader) release(parent domain.Ref) {
	l.released = append(l.released, l.held[parent]...)
	delete(l.held, parent)
}

func (l *loader) loadReleased() {
	for i := 0; i < len(l.released) && !l.hasEnoughErrors(); i++ { // storing an entry may release more
		l.loadTyped(l.released[i].queue, l.released[i].typedEntry)
	}
	l.released = nil
}

func (l *loader) exists(parent domain.Ref) bool {
	if parent == (domain.Ref{}) {
		return true
	}
	_, _, err := l.byTable[parent.Table].In(l.tables).Get(parent.ID)
	return err == nil
}

func (l *loader) loadTyped(q *queue, e typedEntry) {
	item, _ := l.drafter.reader.Read(e.item) // the item has already been parsed once without errors
	errorsBefore := len(l.file.Errors)
	next := l.drafter.decode(q.of, q.table, item.Member("attributes"), e.parent)
	if next.record != nil && e.parent == (domain.Ref{}) {
		next.record.Meta().SetParent(e.parent)
		next.isWithoutParent = true
	}
	l.checkAndStore(q.of, next, resource.Location{Parent: e.parent})
	l.entryLabel.addTo(l.file.Errors[errorsBefore:], e.position)
	*e.item = parsetree.Node{}
}

// failHeldEntries reports the first entry that is still waiting for each missing parent.
func (l *loader) failHeldEntries() {
	var orphans []heldEntry
	for _, entries := range l.held {
		orphans = append(orphans, entries[0])
	}
	slices.SortFunc(orphans, func(a, b heldEntry) int { return a.position - b.position })
	for _, e := range orphans {
		if !l.hasEnoughErrors() {
			unknown := suggest.Unknown(e.parent.Table, e.parent.ID, resource.IDsIn(l.tables, e.parent.Table))
			l.file.Failf(e.item, "the parent of this %s is missing: %s", e.queue.of.Name, unknown)
		}
	}
}
