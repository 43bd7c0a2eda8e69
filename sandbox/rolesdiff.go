package sandbox

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/rolefolder"
	"github.com/cloudapi/cloudapi/internal/tools/rolediff"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	released "github.com/cloudapi/cloudapi/sandbox/internal/rolediff"
)

// DiffRoles compares two folders of roles. It loads each folder as a server with this config would load its own roles folder. If
// withCallers is set, it also compares the config's clients and users. It is meant for the cloudapi command.
func DiffRoles(config Config, oldDir, newDir string, withCallers bool) (released.Report, error) {
	config, err := config.withDefaults()
	if err != nil {
		return released.Report{}, err
	}
	refused, err := config.refusedLeniencies()
	if err != nil {
		return released.Report{}, err
	}
	if config.Definitions, err = config.LoadDefinitions(); err != nil {
		return released.Report{}, err
	}
	server := rolediff.Server{Catalogue: config.Definitions.Catalogue(), Route: config.Definitions.Router()}
	if refused.Has(lenient.ShortPattern) { // a short pattern then grants nothing, so writing it in full adds access
		server.Catalogue = withoutShortPaths(server.Catalogue)
	}
	both, err := config.loadComparison(server.Catalogue, oldDir, newDir)
	if err != nil {
		return released.Report{}, err
	}
	both.addRoles()
	if withCallers {
		callers, err := gatherCallers(config)
		if err != nil {
			return released.Report{}, err
		}
		both.addCallers(callers)
	}
	report, err := rolediff.Compare(server, both.subjects)
	return released.Report{Report: report}, err
}

func withoutShortPaths(catalogue role.Catalogue) role.Catalogue {
	catalogue.Endpoints = slices.Clone(catalogue.Endpoints)
	for i := range catalogue.Endpoints {
		catalogue.Endpoints[i].Aliases = nil
	}
	return catalogue
}

func (c Config) loadComparison(catalogue role.Catalogue, oldDir, newDir string) (*comparison, error) {
	if err := checkSomethingToCompare(oldDir, newDir); err != nil {
		return nil, err
	}
	builtIn, err := c.builtInRoles(c.Definitions)
	if err != nil {
		return nil, err
	}
	earlier, later := c.foldersAround(oldDir, newDir)
	var sides []*role.Set
	for _, folder := range []string{oldDir, newDir} {
		roles := &rolefolder.Roles{BuiltIn: builtIn, Catalogue: catalogue, Logger: c.Logger}
		if err := roles.Load(rolefolder.OnDisk(slices.Concat(earlier, []string{folder}, later))...); err != nil {
			return nil, err
		}
		sides = append(sides, roles.Current())
	}
	return &comparison{before: sides[0], after: sides[1]}, nil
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
func (c Config) foldersAround(oldDir, newDir string) (earlier, later []string) {
	folders := c.roleFolders()
	if len(folders) < 2 {
		return nil, nil
	}
	isCompared := func(folder string) bool { return isSameFolder(folder, oldDir) || isSameFolder(folder, newDir) }
	i := slices.IndexFunc(folders, isCompared)
	if i < 0 || slices.ContainsFunc(folders[i+1:], isCompared) {
		c.Logger.Warn("the config has several folders of roles, and it is not clear which one is being compared, " +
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

type comparison struct {
	before   *role.Set
	after    *role.Set
	subjects []rolediff.Subject
}

func (c *comparison) add(holder rolediff.Holder, names []string, find func(*role.Set, string) *role.Role) {
	c.subjects = append(c.subjects, c.subjectOf(holder, names, find))
}

// addAccount adds an internal user, or a client that is mapped to one.
func (c *comparison) addAccount(holder rolediff.Holder, account auth.Account) {
	subject := c.subjectOf(holder, account.Roles, (*role.Set).ForUser)
	subject.Unrestricted = account.Unrestricted
	c.subjects = append(c.subjects, subject)
}

// subjectOf skips a role that has no file on one side, because adding or deleting that file may be the change being compared.
func (c *comparison) subjectOf(holder rolediff.Holder, names []string, find func(*role.Set, string) *role.Role) rolediff.Subject {
	subject := rolediff.Subject{Holder: holder}
	for _, name := range names {
		if found := find(c.before, name); found != nil {
			subject.Old = append(subject.Old, found)
		}
		if found := find(c.after, name); found != nil {
			subject.New = append(subject.New, found)
		}
	}
	return subject
}

func (c *comparison) addRoles() {
	for _, name := range slices.Sorted(c.before.With(c.after).Names()) {
		c.add(rolediff.Holder{Role: name}, []string{name}, (*role.Set).Get)
		if strings.Contains(name, " ") { // a user with the role "A B" gets the file A_B, on a side that has one
			c.add(rolediff.Holder{Role: name}, []string{name}, (*role.Set).ForUser)
		}
	}
}

func (c *comparison) addCallers(callers *directory) {
	accounts := callers.accounts()
	for _, client := range callers.clients {
		if client.ServiceAccount != "" {
			c.addAccount(rolediff.Holder{Client: client.ID}, accounts[client.ServiceAccount])
		} else {
			c.add(rolediff.Holder{Client: client.ID}, client.Roles, (*role.Set).Get)
		}
	}
	for _, user := range callers.users {
		c.addAccount(rolediff.Holder{User: user.Username}, accounts[user.Username])
	}
	for _, user := range callers.externals {
		c.add(rolediff.Holder{User: user.Username}, user.Roles, (*role.Set).ForUser)
	}
}
