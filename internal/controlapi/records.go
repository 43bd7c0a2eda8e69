package controlapi

// RecordIndex says which records one snapshot has, and where the API serves them. It gives no attributes apart from a label:
// the console reads those from the API. A type is a table of the store. An error means that a type or a record does not exist.
type RecordIndex interface {
	Types() []TypeCount
	// Page returns the records of a type from a position on: those of one parent, or all if parent is zero.
	Page(typeName string, parent RecordName, from uint64) (RecordPage, error)
	Place(record RecordName) (RecordPlace, error)
}

// TypeCount is the number of records of one type.
type TypeCount struct {
	Type  string `json:"type"`
	Count int    `json:"count"`
	// More is set if counting stopped at Count.
	More bool `json:"more,omitzero"`
}

// RecordName identifies a record.
type RecordName struct {
	Type  string `json:"type"`
	ID    string `json:"id"`
	Label string `json:"label,omitzero"`
}

// RecordPage is a page of records in creation order.
type RecordPage struct {
	Records []RecordName `json:"records"`
	// Next is the position at which the next page starts. It is 0 on the last page.
	Next uint64 `json:"next,omitzero"`
}

// RecordPlace says what is above and below a record, and how to read it.
type RecordPlace struct {
	Record RecordName `json:"record"`
	// Parents starts with the root.
	Parents  []RecordName `json:"parents"`
	Children []TypeCount  `json:"children"`
	// Paths are those at which a GET returns the record. Lists, given only if there are none, are the collections that have it.
	Paths []string `json:"paths"`
	Lists []string `json:"lists"`
}
