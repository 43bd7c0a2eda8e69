package sandbox

import (
	"os"
	"slices"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/tools/rolecheck"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// CheckRoles lints the role files in a folder against this server's endpoints and fields. It also returns the number of files.
func CheckRoles(folder string) (problems []role.Problem, files int) {
	roles, problems := role.Check(os.DirFS(folder), folder, api.Catalogue())
	return problems, len(slices.Collect(roles.Names()))
}

// CheckRoles lints a folder against the config's definitions, and also reports patterns that use a short path.
// A folder with no role file is an error.
func (c Config) CheckRoles(folder string) (problems []role.Problem, files int, err error) {
	report, err := c.reportOnRoles(folder)
	return report.Problems, report.Files, err
}

func (c Config) reportOnRoles(folder string) (rolecheck.Report, error) {
	refused, err := c.refusedLeniencies()
	if err != nil {
		return rolecheck.Report{}, err
	}
	definitions, err := c.LoadDefinitions()
	if err != nil {
		return rolecheck.Report{}, err
	}
	return rolecheck.Run(folder, definitions.Catalogue(), refused.Has(lenient.ShortPattern))
}
