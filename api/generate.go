package api

import (
	"github.com/cloudapi/cloudapi/api/internal/features/generate"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
)

// GenerateData writes the records of the loaded data file, which may be nil, and then generated records that may refer to
// these users. It is for package sandbox.
func (a *API) GenerateData(out *datawriter.Writer, loaded *userfile.File, usernames []string, count int, seed int64) error {
	source := generate.Source{
		Catalogue: a.pipeline.Catalogue,
		Find:      a.findInFile(),
		Tables:    a.config.Store.Read(domain.Everything()),
		Users:     a.config.Sessions.Users,
		Usernames: usernames,
	}
	if loaded != nil {
		source.File = loaded.Root
	}
	warnings, err := generate.Write(out, source, count, seed)
	for _, warning := range warnings {
		a.config.Logger.Warn(warning)
	}
	return err
}
