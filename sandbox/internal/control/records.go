package control

import (
	"errors"
	"net/http"
	"strconv"

	"github.com/cloudapi/cloudapi/internal/controlapi"
)

// Types is the reply that lists the types of records.
type Types struct {
	Types []controlapi.TypeCount `json:"types"`
}

// Types counts the records of each type.
func (h *Handler) Types(*http.Request) (Types, error) {
	index, err := h.recordIndex()
	if err != nil {
		return Types{}, err
	}
	return Types{Types: index.Types()}, nil
}

// Records returns a page of one type's records.
func (h *Handler) Records(r *http.Request) (controlapi.RecordPage, error) {
	var none controlapi.RecordPage
	query, err := parameters(r, "type", "parentType", "parentId", "from")
	if err != nil {
		return none, err
	}
	if query.Get("type") == "" {
		return none, errors.New("type is required")
	}
	parent := controlapi.RecordName{Type: query.Get("parentType"), ID: query.Get("parentId")}
	if (query.Has("parentType") || query.Has("parentId")) && (parent.Type == "" || parent.ID == "") {
		return none, errors.New("specify both parentType and parentId, or neither")
	}
	var from uint64
	if query.Has("from") {
		if from, err = strconv.ParseUint(query.Get("from"), 10, 64); err != nil {
			return none, errors.New(`from must be 0, or the "next" of an earlier page`)
		}
	}
	index, err := h.recordIndex()
	if err != nil {
		return none, err
	}
	page, err := index.Page(query.Get("type"), parent, from)
	if err != nil {
		return none, refuse(http.StatusNotFound, "%v", err)
	}
	return page, nil
}

// Record returns a record's parents, its children's types, and the API paths that read it.
func (h *Handler) Record(r *http.Request) (controlapi.RecordPlace, error) {
	var none controlapi.RecordPlace
	query, err := parameters(r, "type", "id")
	if err != nil {
		return none, err
	}
	name := controlapi.RecordName{Type: query.Get("type"), ID: query.Get("id")}
	if name.Type == "" || name.ID == "" {
		return none, errors.New("type and id are required")
	}
	index, err := h.recordIndex()
	if err != nil {
		return none, err
	}
	place, err := index.Place(name)
	if err != nil {
		return none, refuse(http.StatusNotFound, "%v", err)
	}
	return place, nil
}

func (h *Handler) recordIndex() (controlapi.RecordIndex, error) {
	index, err := h.Backend.RecordIndex()
	if err != nil {
		return nil, refuse(http.StatusInternalServerError, "%v", err)
	}
	return index, nil
}
