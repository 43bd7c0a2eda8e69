package controlapi

// NoRecord is the id in an example path for which no suitable record exists.
const NoRecord = "cc:0"

// RecordIndex lists the records in one snapshot of the store, and the API paths that serve them. It returns no attributes except a
// label, because the console reads attributes from the API. Each type is one table of the store. An error means that the type or the
// record does not exist.
type RecordIndex interface {
	Types() []TypeCount
	// Page returns the records of a type starting at the position from. If parent is not zero, it returns only that parent's children.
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

// RecordPlace describes a record's parents and children, and the paths that return the record.
type RecordPlace struct {
	Record RecordName `json:"record"`
	// Parents starts with the root.
	Parents  []RecordName `json:"parents"`
	Children []TypeCount  `json:"children"`
	// Paths are the paths at which a GET returns the record. If there are none, Lists has the collections that contain it.
	Paths []string `json:"paths"`
	Lists []string `json:"lists"`
}
