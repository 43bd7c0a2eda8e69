package domain

import "iter"

// IDColumn is the Column that every table has.
const IDColumn = "id"

// Column is an attribute that a Store keeps an index of. Unlike a Key, it opens no record to anybody.
type Column struct {
	Table string
	Name  string
	// Value spells a record's value so that texts sort as the values do.
	Value func(Entity) string
}

// Indexer is a Store that can keep indexes. Any other gives the same answers, by scanning.
type Indexer interface {
	// Index takes effect on the tables that have had no record yet.
	Index(columns []Column)
}

// Match asks for any one of some values in a Column.
type Match struct {
	Column string
	Values []string
}

// Indexed is the Records of an Indexer. Each method yields only what List yields for all parents.
// It reports false if it has no index that helps.
type Indexed interface {
	// Matching yields the records that meet every match, in creation order.
	Matching(matches []Match) (iter.Seq[Entity], bool)
	// Sorted yields all records by a column. Ties stay in creation order, in both directions.
	Sorted(column string, descending bool) (iter.Seq[Entity], bool)
}
