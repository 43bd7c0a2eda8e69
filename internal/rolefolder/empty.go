package rolefolder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/userfile"
)

const suffix = ".role.yaml"

// HasRoles reports whether a folder has a role file that a server would load. If it has none, but has role files
// in a subfolder or under a wrong name, that is an error: those are the roles that the user meant.
func HasRoles(folder string) (bool, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return false, userfile.Unreadable(folder, err).Err()
	}
	if slices.ContainsFunc(entries, isLoaded) {
		return true, nil
	}
	ignored, err := visitedFolders{}.findRoleFile(folder)
	switch {
	case err != nil || ignored == "":
		return false, err
	case filepath.Dir(ignored) == filepath.Clean(folder):
		return false, fmt.Errorf("%s has no *%s file, and %s is ignored because of its name; rename it so that it ends in %s",
			folder, suffix, ignored, suffix)
	}
	return false, fmt.Errorf("%s has role files only in a subfolder, where they are ignored; "+
		"specify the subfolder %s, or move its files up",
		folder, filepath.Dir(ignored))
}

func isLoaded(entry fs.DirEntry) bool {
	return !entry.IsDir() && !isEditorFile(entry.Name()) && strings.HasSuffix(entry.Name(), suffix)
}

func isEditorFile(name string) bool { return strings.ContainsAny(name[:1], ".#~") }

// visitedFolders has the real path of each folder that was searched, so that a loop of symbolic links ends.
type visitedFolders map[string]bool

// findRoleFile returns the first file in or below a folder that looks like a role file, or "".
func (visited visitedFolders) findRoleFile(folder string) (string, error) {
	realPath, err := filepath.EvalSymlinks(folder)
	if err != nil || visited[realPath] {
		return "", err
	}
	visited[realPath] = true
	entries, err := os.ReadDir(folder)
	if err != nil {
		return "", userfile.Unreadable(folder, err).Err()
	}
	for _, entry := range entries {
		found, err := visited.search(filepath.Join(folder, entry.Name()))
		if err != nil || found != "" {
			return found, err
		}
	}
	return "", nil
}

func (visited visitedFolders) search(path string) (string, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist): // a broken symbolic link
		return "", nil
	case err != nil:
		return "", userfile.Unreadable(path, err).Err()
	case info.IsDir() && info.Name() != ".git":
		return visited.findRoleFile(path)
	case info.Mode().IsRegular() && looksLikeRoleFile(path):
		return path, nil
	}
	return "", nil
}

// looksLikeRoleFile accepts a name such as Adjuster.role.yml, and any other YAML or JSON file that lists endpoints.
func looksLikeRoleFile(path string) bool {
	name := strings.ToLower(filepath.Base(path))
	name = strings.TrimSuffix(name, ".txt") // Notepad adds it, and Windows hides it
	extension := filepath.Ext(name)
	if isEditorFile(filepath.Base(path)) || !slices.Contains([]string{".yaml", ".yml", ".json", ".role"}, extension) {
		return false
	}
	if strings.HasSuffix(name, ".role"+extension) {
		return true
	}
	file := userfile.Open(path, userfile.SmallLimit)
	return file.Err() == nil && file.Root.Member("endpoints") != nil
}
