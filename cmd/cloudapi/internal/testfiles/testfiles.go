// Package testfiles expands the arguments of "roles test" into a list of test files.
package testfiles

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

const suffix = ".test.yaml"

// misnamed matches a name that was probably meant to end in suffix.
var misnamed = regexp.MustCompile(`(?i)[._-]tests?\.(ya?ml|json)(\.txt)?$`)

// Find returns each file once. It replaces a folder with the test files in it and in its subfolders.
// A folder with no test files is an error.
func Find(paths []string) (files, warnings []string, err error) {
	seen := map[string]bool{}
	for _, path := range paths {
		if path == "" {
			return nil, warnings, errors.New("the name of a test file or folder is empty")
		}
		found := []string{path}
		if info, err := os.Stat(path); err == nil && info.IsDir() { // any other path is checked when it is read
			s := search{visited: map[string]bool{}}
			err := s.folder(path)
			warnings = append(warnings, s.warnings...)
			if err != nil {
				return nil, warnings, err
			}
			found = s.files
		}
		if len(found) == 0 {
			return nil, warnings, fmt.Errorf("there is no *%s file in or below %s, so nothing was tested; "+
				"pass the folder that has the test files", suffix, path)
		}
		for _, file := range found {
			if key := realPath(file); !seen[key] {
				seen[key] = true
				files = append(files, file)
			}
		}
	}
	return files, warnings, nil
}

type search struct {
	// visited has the real path of each folder, so that a loop of symbolic links is not followed forever.
	visited  map[string]bool
	files    []string
	warnings []string
}

func (s *search) folder(path string) error {
	key := realPath(path)
	if s.visited[key] {
		return nil
	}
	s.visited[key] = true
	entries, err := os.ReadDir(path)
	if err != nil {
		return userfile.Unreadable(path, err).Err()
	}
	for _, entry := range entries {
		if strings.ContainsAny(entry.Name()[:1], ".#~") { // hidden, or an editor's file
			continue
		}
		if err := s.entry(filepath.Join(path, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}

func (s *search) entry(path string) error {
	info, err := os.Stat(path)
	isTest := strings.HasSuffix(path, suffix)
	switch {
	case err != nil: // it may be a link to a folder of tests
		return userfile.Unreadable(path, err).Err()
	case info.IsDir():
		return s.folder(path)
	case isTest && !info.Mode().IsRegular(): // opening a pipe would hang
		return userfile.Unreadable(path, errors.New("not a regular file")).Err()
	case isTest:
		s.files = append(s.files, path)
	case misnamed.MatchString(path):
		s.warnings = append(s.warnings, safetext.Plain(path)+" is not run: a test file's name must end in "+suffix)
	}
	return nil
}

// realPath returns one name for all the ways to write a path. A path that cannot be resolved stays as it is.
func realPath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}
