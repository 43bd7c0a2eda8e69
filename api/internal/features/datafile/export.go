package datafile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
)

// Source is the server that is exported.
type Source struct {
	Catalogue *resource.Catalogue
	// Snapshot must have every record.
	Snapshot domain.Tables
	Users    *domain.Users
}

// Export writes a data file from which Load restores the same state, except for checksums. After an error, the file is left incomplete.
func Export(out *datawriter.Writer, from Source) error {
	counters, err := from.Snapshot.Counters()
	if err != nil {
		return err
	}
	resources := slices.SortedFunc(maps.Values(resourcesByTable(from.Catalogue)), func(a, b *resource.Resource) int {
		return cmp.Or(rank(a)-rank(b), strings.Compare(a.Kind.Table, b.Kind.Table))
	})
	var typed []*resource.Resource
	for _, r := range resources {
		if !from.fitsSection(r) {
			typed = append(typed, r)
		} else if err := from.writeTable(out, r, r.Declared.Section); err != nil {
			return err
		}
	}
	for _, r := range typed {
		if err := from.writeTable(out, r, recordsKey); err != nil {
			return err
		}
	}
	if err := writeCounters(out, counters); err != nil {
		return err
	}
	return out.Close()
}

// fitsSection reports whether every record of a type can be written, with its parent, in the type's own section.
// A table is never split between sections, because its order would be lost.
func (s Source) fitsSection(r *resource.Resource) bool {
	if r.Declared.Section == "" || resource.IsRoot(r.Kind.Table) {
		return r.Declared.Section != ""
	}
	for record := range r.In(s.Snapshot).List(domain.Ref{}) {
		parent := record.Meta().Parent()
		if parent.Table != domain.ClaimTable && (parent.Table != "" || needsClaim(r)) {
			return false
		}
	}
	return true
}

func (s Source) writeTable(out *datawriter.Writer, r *resource.Resource, section string) error {
	var encoder *recordEncoder
	var line []byte
	for record := range r.In(s.Snapshot).List(domain.Ref{}) {
		if encoder == nil { // most types of a large definition have no record
			encoder = newRecordEncoder(s, r)
		}
		line = line[:0]
		if section == recordsKey {
			line = appendEntryStart(line, r, record.Meta().Parent())
		}
		var err error
		if line, err = encoder.appendRecord(line, record); err != nil {
			return err
		}
		if section == recordsKey {
			line = append(line, '}')
		}
		if err := out.Item(section, line); err != nil {
			return err
		}
	}
	return nil
}

func appendEntryStart(out []byte, r *resource.Resource, parent domain.Ref) []byte {
	out = append(out, `{"type":`...)
	out = field.AppendString(out, r.Kind.Table)
	if parent != (domain.Ref{}) {
		out = append(out, `,"parent":{"type":`...)
		out = field.AppendString(out, parent.Table)
		out = append(out, `,"id":`...)
		out = field.AppendString(out, parent.ID)
		out = append(out, '}')
	}
	return append(out, `,"attributes":`...)
}
