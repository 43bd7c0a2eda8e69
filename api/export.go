package api

import (
	"io"

	"github.com/cloudapi/cloudapi/api/internal/features/datafile"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
)

// ExportData writes one snapshot of the store as a JSON data file. It does not block writes. It is for package sandbox.
func (a *API) ExportData(out io.Writer) error {
	return datafile.Export(datawriter.New(out, datawriter.JSON), datafile.Source{
		Catalogue: a.pipeline.Catalogue,
		Snapshot:  a.config.Store.Read(domain.Everything()),
		Users:     a.config.Sessions.Users,
	})
}
