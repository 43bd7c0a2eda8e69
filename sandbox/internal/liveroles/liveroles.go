// Package liveroles keeps a server's roles in step with a folder.
package liveroles

import (
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/cloudapi/cloudapi/auth/role"
)

// Polling sees a save by rename, a swapped symlink and a container's mount alike; file events miss some of those.
const pollInterval = 200 * time.Millisecond

// Roles is the built-in roles with a user's on top.
type Roles struct {
	BuiltIn   *role.Set
	Catalogue role.Catalogue
	Logger    *slog.Logger

	current atomic.Pointer[role.Set]
}

// Current returns the last good roles.
func (r *Roles) Current() *role.Set {
	if current := r.current.Load(); current != nil {
		return current
	}
	return r.BuiltIn
}

// Load replaces the user's roles, unless a file is broken.
func (r *Roles) Load(files fs.FS, folder string) error {
	loaded, problems, err := role.Load(files, folder, r.Catalogue)
	if err != nil {
		return err
	}
	r.current.Store(r.BuiltIn.With(loaded))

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
		r.Logger.Warn(fmt.Sprintf("role files name what this server lacks, which grants nothing (%d in all; `cloudapi roles check` lists them): %s",
			unmatched, strings.Join(examples, ", ")))
	}
	return nil
}

// Follow loads a folder. The function that it returns then applies every edit, until stop is closed.
func (r *Roles) Follow(folder string) (watch func(stop <-chan struct{}), err error) {
	applied := list(folder) // before the load, so that no edit falls between the two
	if err := r.Load(os.DirFS(folder), folder); err != nil {
		return nil, err
	}
	return func(stop <-chan struct{}) {
		ticker := time.NewTicker(pollInterval)
		defer ticker.Stop()
		for previous := applied; ; {
			select {
			case <-stop:
				return
			case <-ticker.C:
			}
			// A change counts once it has stood for two polls, so that a half-written file is not read.
			current := list(folder)
			if same(current, previous) && !same(current, applied) {
				applied = current
				r.reload(folder)
			}
			previous = current
		}
	}, nil
}

func (r *Roles) reload(folder string) {
	if err := r.Load(os.DirFS(folder), folder); err != nil {
		r.Logger.Error("roles not reloaded, the last good ones stay: " + err.Error())
	} else {
		r.Logger.Info("roles reloaded", "folder", folder)
	}
}

// list describes a folder's YAML files. One that cannot be read lists as empty, and its load then says why.
func list(folder string) []fs.FileInfo {
	entries, _ := os.ReadDir(folder)
	var files []fs.FileInfo
	for _, entry := range entries {
		if extension := filepath.Ext(entry.Name()); extension != ".yaml" && extension != ".yml" {
			continue
		}
		if info, err := os.Stat(filepath.Join(folder, entry.Name())); err == nil {
			files = append(files, info)
		}
	}
	return files
}

func same(a, b []fs.FileInfo) bool {
	return slices.EqualFunc(a, b, func(x, y fs.FileInfo) bool {
		return x.Name() == y.Name() && x.Size() == y.Size() && x.Mode() == y.Mode() && x.ModTime().Equal(y.ModTime()) && os.SameFile(x, y)
	})
}
