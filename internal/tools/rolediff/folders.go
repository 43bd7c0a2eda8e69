package rolediff

import (
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/rolefolder"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Options says what to compare.
type Options struct {
	OldDir string
	NewDir string
	// WithCallers also compares the clients and users.
	WithCallers bool
	// Old describes the old side, if it has a config of its own. The definitions are always those of the new side.
	Old *tenant.Description
	// Logger gets the warnings.
	Logger *slog.Logger
}

// Folders compares two folders of roles. It loads each as a sandbox would load its own folder, on top of the built-in roles.
func Folders(description tenant.Description, options Options) (Report, error) {
	sandbox, err := description.Sandbox()
	if err != nil {
		return Report{}, err
	}
	if err := checkSomethingToCompare(options.OldDir, options.NewDir); err != nil {
		return Report{}, err
	}
	catalogue := description.Definitions.Catalogue()
	if sandbox.Refused.Has(lenient.ShortPattern) { // a short pattern then grants nothing, so writing it in full adds access
		catalogue = withoutShortPaths(catalogue)
	}

	newSide := inputs{description: description, sandbox: sandbox}
	newSide.earlier, newSide.later = foldersAround(description.RoleFolders, options)
	oldSide := newSide
	if options.Old != nil {
		oldSide.description = *options.Old
		oldSide.earlier, oldSide.later = foldersAround(options.Old.RoleFolders, options)
		if oldSide.sandbox, err = options.Old.Sandbox(); err != nil {
			return Report{}, err
		}
	}
	before, err := oldSide.load(options.OldDir, catalogue, options.Logger)
	if err != nil {
		return Report{}, err
	}
	after, err := newSide.load(options.NewDir, catalogue, options.Logger)
	if err != nil {
		return Report{}, err
	}

	subjects := subjectsOfRoles(before, after)
	if options.WithCallers {
		subjects = append(subjects, subjectsOfCallers(before, after)...)
	}
	report, err := newComparer(after, catalogue, subjects).compare(subjects)
	report.concerns = after.Concerns()
	switch {
	case options.Old != nil:
		report.NotJudged = notJudgedIn(after)
	case options.WithCallers:
		report.Notes = []string{notesWithoutOldConfig}
	}
	return report, err
}

// inputs are what one side of a comparison reads, apart from the folder that is compared.
type inputs struct {
	description tenant.Description
	sandbox     tenant.Sandbox
	earlier     []string
	later       []string
}

func (i inputs) load(folder string, catalogue role.Catalogue, logger *slog.Logger) (*tenant.Tenant, error) {
	roles := &rolefolder.Roles{BuiltIn: i.sandbox.Roles, Catalogue: catalogue, Logger: logger}
	folders := slices.Concat(i.earlier, []string{folder}, i.later)
	if err := roles.Load(rolefolder.OnDisk(folders)...); err != nil {
		return nil, err
	}
	return tenant.NewSandbox(i.description, i.sandbox, roles.Current()), nil
}

func withoutShortPaths(catalogue role.Catalogue) role.Catalogue {
	catalogue.Endpoints = slices.Clone(catalogue.Endpoints)
	for i := range catalogue.Endpoints {
		catalogue.Endpoints[i].Aliases = nil
	}
	return catalogue
}

// checkSomethingToCompare allows one of the folders to have no roles, which happens when a project adds its first role.
func checkSomethingToCompare(oldDir, newDir string) error {
	oldHasRoles, err := rolefolder.HasRoles(oldDir)
	if err != nil {
		return err
	}
	newHasRoles, err := rolefolder.HasRoles(newDir)
	if err != nil {
		return err
	}
	if !oldHasRoles && !newHasRoles {
		return fmt.Errorf("there is no *.role.yaml file in %s or in %s, so nothing was compared; "+
			"specify the folders that contain the role files",
			oldDir, newDir)
	}
	return nil
}

// foldersAround returns the config's other folders of roles, if it has several and one of them is being compared.
// They matter because deleting a file restores the role of that name from an earlier folder, and that role may grant more.
func foldersAround(folders []string, options Options) (earlier, later []string) {
	if len(folders) < 2 {
		return nil, nil
	}
	isCompared := func(folder string) bool {
		return isSameFolder(folder, options.OldDir) || isSameFolder(folder, options.NewDir)
	}
	i := slices.IndexFunc(folders, isCompared)
	if i < 0 || slices.ContainsFunc(folders[i+1:], isCompared) {
		options.Logger.Warn("the config has several folders of roles, and it is not clear which one is being compared, " +
			"so none of them is read; " +
			"to include them, pass exactly one of them as OLD or NEW")
		return nil, nil
	}
	return folders[:i], folders[i+1:]
}

func isSameFolder(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// subjectsOfRoles skips a role on a side where it has no file, because adding or deleting that file may be the change.
func subjectsOfRoles(before, after *tenant.Tenant) []subject {
	var subjects []subject
	for _, name := range slices.Sorted(before.Roles.With(after.Roles).Names()) {
		holder := Holder{Role: name}
		names := []string{name}
		subjects = append(subjects, subject{Holder: holder, before: before.RolesOfService(names).Party, after: after.RolesOfService(names).Party})
		if strings.Contains(name, " ") { // a user with the role "A B" gets the file A_B, on a side that has one
			user := tenant.User{Roles: names}
			subjects = append(subjects, subject{Holder: holder, before: before.RolesOfUser(user).Party, after: after.RolesOfUser(user).Party})
		}
	}
	return subjects
}
