package rolefolder

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// The folders are polled, because file events can miss a save by rename, a replaced symlink, or a change in a container's mount.
const pollInterval = 200 * time.Millisecond

// Watch loads the folders. It returns a function that reloads them after every change, until stop is closed.
func (r *Roles) Watch(folders []string) (watch func(stop <-chan struct{}), err error) {
	applied := listAll(folders) // before the load, so that an edit during the load is not missed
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
			// Reload only after the files are the same in two polls, so that a half-written file is not read.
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
		r.Logger.Error("roles not reloaded, so the last valid roles stay in effect: " + err.Error())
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

// list describes a folder's YAML files. An unreadable folder is listed as empty, and Load then reports the error.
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
