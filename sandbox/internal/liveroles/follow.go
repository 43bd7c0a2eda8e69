package liveroles

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Polling sees a save by rename, a swapped symlink and a container's mount alike; file events miss some of those.
const pollInterval = 200 * time.Millisecond

// Follow loads folders. The function that it returns then applies every edit, until stop is closed.
func (r *Roles) Follow(folders []string) (watch func(stop <-chan struct{}), err error) {
	applied := listAll(folders) // before the load, so that no edit falls between the two
	if err := r.Load(OnDisk(folders)...); err != nil {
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
			current := listAll(folders)
			if same(current, previous) && !same(current, applied) {
				applied = current
				r.reload(folders)
			}
			previous = current
		}
	}, nil
}

func (r *Roles) reload(folders []string) {
	if err := r.Load(OnDisk(folders)...); err != nil {
		r.Logger.Error("roles not reloaded, the last good ones stay: " + err.Error())
	} else {
		r.Logger.Info("roles reloaded", "folder", strings.Join(folders, ", "))
	}
}

// OnDisk returns the folders at these paths.
func OnDisk(names []string) []Folder {
	var folders []Folder
	for _, name := range names {
		folders = append(folders, Folder{name, os.DirFS(name)})
	}
	return folders
}

func listAll(folders []string) [][]fs.FileInfo {
	var lists [][]fs.FileInfo
	for _, folder := range folders {
		lists = append(lists, list(folder))
	}
	return lists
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

func same(a, b [][]fs.FileInfo) bool { return slices.EqualFunc(a, b, sameFiles) }

func sameFiles(a, b []fs.FileInfo) bool {
	return slices.EqualFunc(a, b, func(x, y fs.FileInfo) bool {
		return x.Name() == y.Name() && x.Size() == y.Size() && x.Mode() == y.Mode() && x.ModTime().Equal(y.ModTime()) && os.SameFile(x, y)
	})
}
