package api

import (
	"github.com/cloudapi/cloudapi/api/internal/features/browse"
	"github.com/cloudapi/cloudapi/internal/controlapi"
)

// RecordIndex returns an index of the existing records and their paths. It is for package sandbox.
func (a *API) RecordIndex() (controlapi.RecordIndex, error) {
	index, err := browse.New(a.pipeline.Catalogue, a.config.Store)
	if err != nil {
		return nil, err
	}
	return index, nil
}
