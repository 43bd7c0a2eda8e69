package domain

import "iter"

// IDColumn is the Column that every table has.
const IDColumn = "id"

// Column is an attribute that a Store indexes, for filtering and sorting. Unlike a Key, it does not give access to records.
type Column struct {
	Table string
	Name  string
	// Value returns a record's value as a string. The strings must sort in the same order as the values.
	Value func(Entity) string
}

// Indexer is a Store that can keep indexes. A Store without indexes returns the same results by scanning.
type Indexer interface {
	// Index adds indexes. It affects only tables that have never had a record.
	Index(columns []Column)
}

// Match selects the records whose Column has any of the Values.
type Match struct {
	Column string
	Values []string
}

// Indexed is implemented by the Records of an Indexer. Each method yields only records that List would
// yield for all parents, and returns false if there is no suitable index.
type Indexed interface {
	// Matching yields the records that meet every match, in creation order.
	Matching(matches []Match) (iter.Seq[Entity], bool)
	// Sorted yields all records, sorted by a column. Ties stay in creation order, in both directions.
	Sorted(column string, descending bool) (iter.Seq[Entity], bool)
}
