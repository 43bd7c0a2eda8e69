package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/sandbox"
)

// safeFileName excludes what any usual file system or shell would treat specially.
var (
	safeFileName  = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.@+-]{0,199}$`)
	windowsDevice = regexp.MustCompile(`^(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)
)

// checkSuggestFolder runs before the command, so that a long test run does not end with an error that was there from the start.
func checkSuggestFolder(folder string, isLearning bool) error {
	if !isLearning {
		return errors.New("--suggest requires --learn")
	}
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("--suggest: %w", err)
	}
	if len(entries) > 0 {
		return fmt.Errorf("--suggest: the folder %s is not empty; name a missing or empty folder, so that no role file is replaced", folder)
	}
	return nil
}

// writeLearnedRoles writes all of the files, or none.
func writeLearnedRoles(server *sandbox.Server, folder string) error {
	roles, err := server.LearnedRoles()
	if err != nil {
		return failure{err}
	}
	if len(roles) == 0 {
		return failure{errors.New("no client made a call that needs a role, so no role was written")}
	}
	ids := slices.Sorted(maps.Keys(roles))
	if err := checkFileNames(ids); err != nil {
		return failure{err}
	}
	if err := checkSuggestFolder(folder, true); err != nil { // the command may have written to it
		return failure{err}
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return failure{err}
	}
	var paths []string
	for _, id := range ids {
		path := filepath.Join(folder, id+".role.yaml")
		paths = append(paths, path)
		if err := os.WriteFile(path, []byte(roles[id]), 0o644); err != nil { //nolint:gosec // a role file is not secret
			for _, written := range paths {
				_ = os.Remove(written) // the first error is the one to report
			}
			return failure{err}
		}
	}
	for _, path := range paths {
		fmt.Fprintln(os.Stderr, "cloudapi: wrote", safetext.Plain(path))
	}
	return nil
}

func checkFileNames(clientIDs []string) error {
	byLowerCase := map[string]string{}
	for _, id := range clientIDs {
		if !safeFileName.MatchString(id) || windowsDevice.MatchString(id) {
			return fmt.Errorf("the client ID %s is not a safe file name, so no role was written", safetext.Quote(id))
		}
		if other, isTaken := byLowerCase[strings.ToLower(id)]; isTaken {
			return fmt.Errorf("the client IDs %s and %s differ only in case, so no role was written", other, id)
		}
		byLowerCase[strings.ToLower(id)] = id
	}
	return nil
}
