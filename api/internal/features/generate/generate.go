// Package generate writes a data file of invented records that are valid for the model.
//
// A data file has one list for each section, and a root record (such as a claim) has descendants in several sections. Writing a
// section therefore takes one pass over all roots. Every record has a key that determines its id, its children and its values.
// Each pass can then rebuild the same tree, and only one root is in memory at a time.
package generate

import (
	"fmt"
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
)

// recordsSection is the key of the records that have no section of their own.
const recordsSection = "records"

// Source is a server, and the data file that it has loaded.
type Source struct {
	Catalogue *resource.Catalogue
	Find      func(path string) (router.Route, error)
	Tables    domain.Tables
	Users     *domain.Users
	// Usernames are the users that a generated record can refer to.
	Usernames []string
	// File is nil if the server has no data.
	File *parsetree.Node
}

type generator struct {
	Source
	count    int
	key      key
	roots    []*collection
	existing *existing
	values   *values
	line     []byte
	// unknownFormats has the string formats for which a value was invented anyway.
	unknownFormats map[string]bool
}

// Write writes the source's records, count new records of each root type, and children for all of them.
// It returns a warning for each collection that it had to leave empty, and for each format that it does not know.
func Write(out *datawriter.Writer, source Source, count int, seed int64) (warnings []string, err error) {
	g := &generator{Source: source, count: count, roots: planRoots(source.Catalogue), unknownFormats: map[string]bool{}}
	planRepeats(g.roots)
	g.values = &values{generator: g}
	if g.existing, err = readExisting(source); err != nil {
		return nil, err
	}
	// The existing records are part of the key, so that generating on top of an earlier result does not repeat an id.
	g.key = key(seed).with(g.existing.hash) //nolint:gosec // any 64 bits will do
	warnings = g.dropImpossibleCollections()
	for _, section := range sectionsOf(source.Catalogue) {
		if err := g.writeSection(out, section); err != nil {
			return warnings, err
		}
	}
	for _, other := range g.existing.otherKeys {
		if err := out.Value(other.Key, parsetree.AppendJSON(nil, other, nil)); err != nil {
			return warnings, err
		}
	}
	return append(warnings, g.warnOfUnknownFormats()...), out.Close()
}

func sectionsOf(catalogue *resource.Catalogue) []string {
	sections := []string{"accounts", "policies", "claims"}
	for _, r := range catalogue.Resources {
		if section := r.Declared.Section; section != "" && !slices.Contains(sections, section) {
			sections = append(sections, section)
		}
	}
	return append(sections, recordsSection)
}

func (g *generator) writeSection(out *datawriter.Writer, section string) error {
	for _, item := range g.existing.items[section] {
		if err := out.Item(section, item); err != nil {
			return err
		}
	}
	for next := range g.newRecords(section, g.count) {
		attributes, err := g.values.attributesOf(next)
		if err != nil {
			return fmt.Errorf("no record could be generated for %s: %w", next.of.endpoint.Path, err)
		}
		if err := out.Item(section, g.format(next, attributes)); err != nil {
			return err
		}
	}
	return nil
}

func (g *generator) format(r *record, attributes *parsetree.Node) []byte {
	item := attributes
	if r.of.section == recordsSection {
		path := g.values.text(r.path())
		item = g.values.object(named("path", path), named("attributes", attributes))
	}
	g.line = parsetree.AppendJSON(g.line[:0], item, nil)
	return g.line
}

// newRecords yields the records to write in a section: first the descendants of existing roots, and then the new roots and
// their descendants.
func (g *generator) newRecords(section string, count int) iter.Seq[*record] {
	return func(yield func(*record) bool) {
		for _, of := range g.roots {
			if !of.writesTo(section) {
				continue
			}
			for root := range g.rootsOf(of, count) {
				if !root.visit(section, yield) {
					return
				}
			}
		}
	}
}

// dropImpossibleCollections generates a few roots before anything is written, and drops each collection that has no valid record.
// That may leave another collection's required reference without a target, so it repeats until nothing changes.
func (g *generator) dropImpossibleCollections() (warnings []string) {
	const rootsToTry = 3
	for {
		warningsBefore := len(warnings)
		for _, section := range sectionsOf(g.Catalogue) {
			for next := range g.newRecords(section, min(g.count, rootsToTry)) {
				if next.of.isDropped {
					continue
				}
				if _, err := g.values.attributesOf(next); err != nil {
					next.of.isDropped = true
					warnings = append(warnings, fmt.Sprintf("%s gets no records: %v; add them with --data", next.of.endpoint.Path, err))
				}
			}
		}
		if len(warnings) == warningsBefore {
			return slices.Compact(slices.Sorted(slices.Values(warnings))) // one path can be at several places in the tree
		}
	}
}
