package sandbox

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/sandbox/internal/rolefolder"
	"github.com/cloudapi/cloudapi/sandbox/internal/shortpattern"
)

// CheckRoles lints the role files in a folder against this server's endpoints and fields. It also returns how many there are.
func CheckRoles(folder string) (problems []role.Problem, files int) {
	roles, problems := role.Check(os.DirFS(folder), folder, api.Catalogue())
	return problems, len(slices.Collect(roles.Names()))
}

// CheckRoles lints a folder against the config's definitions, and also reports patterns in the short spelling.
// A folder with no role file is an error. It is for the command cloudapi.
func (c Config) CheckRoles(folder string) (problems []role.Problem, files int, err error) {
	refused, err := c.refusedLeniencies()
	if err != nil {
		return nil, 0, err
	}
	definitions, err := c.LoadDefinitions()
	if err != nil {
		return nil, 0, err
	}
	hasRoles, err := rolefolder.HasRoles(folder)
	if err != nil {
		return nil, 0, err
	}
	if !hasRoles {
		return nil, 0, fmt.Errorf("there is no *.role.yaml file in %s, so nothing was checked; give the folder that has the role files", folder)
	}

	catalogue := definitions.Catalogue()
	roles, problems := role.Check(os.DirFS(folder), folder, catalogue)
	problems = append(problems, shortpattern.Problems(roles, folder, catalogue, refused.Has(lenient.ShortPattern))...)
	slices.SortStableFunc(problems, func(a, b role.Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return problems, len(slices.Collect(roles.Names())), nil
}
