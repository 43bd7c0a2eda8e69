package sandboxtest

import (
	"io/fs"
	"testing"
	"testing/fstest"
)

func TestRoleTestsInALinkedFolderAreRead(t *testing.T) {
	t.Parallel()
	files := fstest.MapFS{
		"common/a.test.yaml": {Data: []byte("tests: []")},
		"tests/linked":       {Data: []byte("../common"), Mode: fs.ModeSymlink},
		"tests/dangling":     {Data: []byte("../missing"), Mode: fs.ModeSymlink},
	}
	tests, err := readRoleTests(files, "tests")
	if err != nil || len(tests) != 1 || tests[0].Name != "tests/linked/a.test.yaml" {
		t.Errorf("got %v, %v; want the file in the linked folder", tests, err)
	}
}
