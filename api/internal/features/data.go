package features

import (
	"io"
	"sync"

	"github.com/cloudapi/cloudapi/api/internal/features/browse"
	"github.com/cloudapi/cloudapi/api/internal/features/datafile"
	"github.com/cloudapi/cloudapi/api/internal/features/generate"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
	"github.com/cloudapi/cloudapi/session"
)

// LoadData stores the records of a data file, all of them or none. author is used for the records that name no author.
func (s *Server) LoadData(file *userfile.File, author string) error {
	sessions := *s.Pipeline.Sessions
	sessions.Plugin = session.ProxyUsers{Default: author}
	actor, err := sessions.Open(&auth.Caller{})
	if err != nil {
		return err
	}
	return datafile.Load(file, datafile.Target{
		Catalogue: s.Pipeline.Catalogue,
		Find:      s.findInFile(),
		Store:     s.Pipeline.Store,
		Users:     sessions.Users,
		Author:    actor,
	})
}

// ExportData writes one snapshot of the store as a JSON data file. It does not block writes.
func (s *Server) ExportData(out io.Writer) error {
	return datafile.Export(datawriter.New(out, datawriter.JSON), datafile.Source{
		Catalogue: s.Pipeline.Catalogue,
		Snapshot:  s.allRecords(),
		Users:     s.Pipeline.Sessions.Users,
	})
}

// GenerateData writes the records of the loaded data file, which may be nil, and then generated records that may refer to these users.
func (s *Server) GenerateData(out *datawriter.Writer, loaded *userfile.File, usernames []string, count int, seed int64) error {
	source := generate.Source{
		Catalogue: s.Pipeline.Catalogue,
		Find:      s.findInFile(),
		Tables:    s.allRecords(),
		Users:     s.Pipeline.Sessions.Users,
		Usernames: usernames,
	}
	if loaded != nil {
		source.File = loaded.Root
	}
	warnings, err := generate.Write(out, source, count, seed)
	for _, warning := range warnings {
		s.Pipeline.Logger.Warn(warning)
	}
	return err
}

// RecordIndex returns an index of the existing records and their paths.
func (s *Server) RecordIndex() (controlapi.RecordIndex, error) {
	index, err := browse.New(s.Pipeline.Catalogue, s.Pipeline.Store)
	if err != nil {
		return nil, err
	}
	return index, nil
}

// findInFile also matches the built-in paths that a definition lacks, so that a data file loads with or without definitions.
func (s *Server) findInFile() func(path string) (router.Route, error) {
	served := s.Pipeline.Router
	replaced := sync.OnceValue(func() *router.Router { return router.New(s.Pipeline.Catalogue.Replaced, served.App()) })
	return func(path string) (router.Route, error) {
		route, err := served.FindURI(path)
		if err != nil || route.Endpoint != nil && route.Endpoint.HoldsChildren() {
			return route, err
		}
		return replaced().FindURI(path)
	}
}
