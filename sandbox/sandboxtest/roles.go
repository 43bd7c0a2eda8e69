package sandboxtest

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/internal/userfile"
)

// TestRoles runs role test files, as `cloudapi roles test` does, with each test and rule as a subtest. It reads every YAML and JSON
// file in files and its subfolders, except role files.
func (s *Server) TestRoles(t *testing.T, files fs.FS) {
	t.Helper()
	tests, err := readRoleTests(files, ".")
	if err != nil {
		t.Fatalf("sandboxtest: %v", err)
	}
	if len(tests) == 0 {
		t.Fatal("sandboxtest: no role test files were found")
	}
	report, err := s.server.TestRoles(t.Context(), tests)
	if err != nil {
		t.Fatalf("sandboxtest: %v", err)
	}
	for _, result := range report.Results {
		t.Run(result.Name, func(t *testing.T) {
			for _, failure := range result.Failures {
				t.Error(failure)
			}
			for _, warning := range result.Warnings {
				t.Log("warning:", warning)
			}
			for _, notice := range result.Notices {
				t.Log("notice:", notice)
			}
		})
	}
	for _, entry := range report.Unused {
		t.Logf("no allow case uses %s: %s", entry.Place(), entry.Endpoint)
	}
}

func readRoleTests(files fs.FS, root string) ([]*userfile.File, error) {
	var tests []*userfile.File
	err := fs.WalkDir(files, root, func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Type() == fs.ModeSymlink && !strings.HasPrefix(entry.Name(), ".") && exists(files, name) {
			// WalkDir follows a link only if the link is its root. A loop of links ends with an error from the file system.
			linked, err := readRoleTests(files, name)
			tests = append(tests, linked...)
			return err
		}
		isData := slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(path.Ext(name)))
		if entry.IsDir() || !isData || strings.HasSuffix(name, ".role.yaml") || strings.HasPrefix(entry.Name(), ".") {
			return nil
		}
		source, err := files.Open(name)
		if err != nil {
			return err
		}
		defer source.Close()
		tests = append(tests, userfile.Read(name, source, userfile.SmallLimit))
		return nil
	})
	return tests, err
}

func exists(files fs.FS, name string) bool {
	_, err := fs.Stat(files, name)
	return !errors.Is(err, fs.ErrNotExist)
}
