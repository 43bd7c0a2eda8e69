package sandbox

import (
	"io/fs"
	"os"

	"github.com/cloudapi/cloudapi/api"
)

type (
	// Definitions holds a tenant's parsed API definitions. It is immutable, so any number of servers can share it.
	Definitions = api.Definitions
	// DefinitionOptions holds AssumePublic, and Folder, which is the folder name to show in messages.
	DefinitionOptions = api.DefinitionOptions
)

// LoadDefinitions reads every file in files, including subfolders. Each file must be what a tenant serves at
// /rest/<api>/v1/swagger.json or openapi.json.
func LoadDefinitions(files fs.FS, options DefinitionOptions) (*Definitions, error) {
	return api.LoadDefinitions(files, options)
}

// LoadDefinitions returns the config's Definitions, or reads its DefinitionsDir. If neither is set, it returns nil.
func (c Config) LoadDefinitions() (*Definitions, error) {
	if c.Definitions != nil || c.DefinitionsDir == "" {
		return c.Definitions, nil
	}
	return LoadDefinitions(os.DirFS(c.DefinitionsDir), DefinitionOptions{Folder: c.DefinitionsDir, AssumePublic: c.AssumePublic})
}

func (s *Server) reportDefinitions() {
	summary, warnings := s.config.Definitions.Summary()
	if summary != "" {
		s.config.Logger.Info(summary)
	}
	for _, warning := range warnings {
		s.config.Logger.Warn(warning)
	}
}
