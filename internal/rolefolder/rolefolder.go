// Package rolefolder loads folders of role files, reloads them when they change, and says why a folder has no roles.
package rolefolder

import (
	"fmt"
	"io/fs"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/cloudapi/cloudapi/auth/role"
)

// Roles combines the built-in roles with the user's roles, which override them.
type Roles struct {
	BuiltIn   *role.Set
	Catalogue role.Catalogue
	Logger    *slog.Logger

	current atomic.Pointer[role.Set]
	own     atomic.Pointer[role.Set]
	// revision counts the successful loads. failure is the error of the last load, or nil.
	revision atomic.Uint64
	failure  atomic.Pointer[error]
	// sources maps each role name to the folders that define it, in order. Only Load uses it.
	sources map[string][]string
}

// Current returns the last valid roles.
func (r *Roles) Current() *role.Set {
	if current := r.current.Load(); current != nil {
		return current
	}
	return r.BuiltIn
}

// Own returns the last valid roles of the user's folders, without the built-in ones. It is never nil.
func (r *Roles) Own() *role.Set {
	if own := r.own.Load(); own != nil {
		return own
	}
	return &role.Set{}
}

// Revision returns a number that grows each time the roles are replaced.
func (r *Roles) Revision() uint64 { return r.revision.Load() }

// Failure returns the reason why the files that are in the folders now are not in effect, or nil.
func (r *Roles) Failure() error {
	if failure := r.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// Folder is one folder of role files.
type Folder struct {
	Name  string
	Files fs.FS
}

// Load replaces the user's roles, unless a file is broken. If two folders have a file of the same name, the later folder wins.
func (r *Roles) Load(folders ...Folder) error {
	roles := r.BuiltIn
	var own *role.Set
	sources := map[string][]string{}
	var problems []role.Problem
	for _, folder := range folders {
		loaded, found, err := role.Load(folder.Files, folder.Name, r.Catalogue)
		if err != nil {
			r.failure.Store(&err)
			return err
		}
		roles = roles.With(loaded)
		if own == nil {
			own = loaded
		} else {
			own = own.With(loaded)
		}
		problems = append(problems, found...)
		for name := range loaded.Names() {
			sources[name] = append(sources[name], folder.Name)
		}
	}
	r.current.Store(roles)
	r.own.Store(own)
	r.failure.Store(nil)
	r.revision.Add(1)
	r.report(problems)
	r.warnOfSimilarNames(sources)
	r.warnOfRestoredRoles(sources)
	r.sources = sources
	return nil
}

// warnOfSimilarNames warns about a file that was probably meant to replace a built-in role, but has a slightly different name.
func (r *Roles) warnOfSimilarNames(sources map[string][]string) {
	for name := range sources {
		for builtIn := range r.BuiltIn.Names() {
			if sources[builtIn] == nil && strings.EqualFold(strings.ReplaceAll(name, " ", "_"), builtIn) {
				r.Logger.Warn(fmt.Sprintf("the role file %q does not replace the built-in role %s, which stays in effect; "+
					"to replace it, name the file %s.role.yaml", name, builtIn, builtIn))
			}
		}
	}
}

// warnOfRestoredRoles warns about each role that applies again because the file that replaced it was removed. That role may grant more.
func (r *Roles) warnOfRestoredRoles(sources map[string][]string) {
	for name, before := range r.sources {
		now := sources[name]
		gone := before[len(before)-1]
		switch {
		case slices.Contains(now, gone):
		case len(now) > 0:
			r.Logger.Warn(fmt.Sprintf("the role %q is gone from %s, so the role in %s applies instead; it may grant more",
				name, gone, now[len(now)-1]))
		case r.BuiltIn.Get(name) != nil:
			r.Logger.Warn(fmt.Sprintf("the role %q is gone from %s, so the built-in role applies again; it may grant more", name, gone))
		}
	}
}

func (r *Roles) report(problems []role.Problem) {
	const shown = 5
	var examples []string
	unmatched := 0
	for _, problem := range problems {
		if problem.Severity != role.Unmatched {
			r.Logger.Warn(problem.String())
		} else if unmatched++; unmatched <= shown {
			examples = append(examples, problem.String())
		}
	}
	if unmatched > 0 {
		r.Logger.Warn(fmt.Sprintf("role files refer to names that this server does not have, so those entries grant nothing "+
			"(%d in all; `cloudapi roles check` lists them): %s", unmatched, strings.Join(examples, ", ")))
	}
}
