package definition

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// ReadFolder reads every file in a folder and its subfolders. name is the folder name to use in messages. It returns the APIs
// sorted by base path, and a warning for each skipped Markdown file.
func ReadFolder(files fs.FS, name string) (apis []*API, warnings []string, err error) {
	f := folder{files: files, name: name, byForm: map[form]*API{}}
	if err := f.walk(".", nil); err != nil {
		return nil, nil, err
	}
	chosen := map[string]*API{}
	for _, api := range f.byForm {
		if api.IsSwagger || chosen[api.BasePath] == nil { // only Swagger has the security levels
			chosen[api.BasePath] = api
		}
	}
	if len(chosen) == 0 {
		return nil, nil, userfile.Place{File: name}.Errorf("this folder has no API definition; %s", howToSave)
	}
	for _, basePath := range slices.Sorted(maps.Keys(chosen)) {
		apis = append(apis, chosen[basePath])
	}
	return apis, f.warnings, nil
}

type form struct {
	basePath  string
	isSwagger bool
}

type folder struct {
	files    fs.FS
	name     string
	byForm   map[form]*API
	walked   []fs.FileInfo
	warnings []string
}

// walk reads a folder, and follows symbolic links. parents has the folders that lead to it.
func (f *folder) walk(name string, parents []fs.FileInfo) error {
	shown := filepath.Join(f.name, name)
	info, err := fs.Stat(f.files, name)
	if err != nil {
		return userfile.Unreadable(shown, err).Err()
	}
	isSame := func(other fs.FileInfo) bool { return os.SameFile(info, other) }
	if slices.ContainsFunc(parents, isSame) {
		return userfile.Place{File: shown}.Errorf("this symbolic link leads back to a folder that contains it, in a loop; remove the link")
	}
	if slices.ContainsFunc(f.walked, isSame) { // a second link to the same folder
		return nil
	}
	f.walked = append(f.walked, info)
	entries, err := fs.ReadDir(f.files, name)
	if err != nil {
		return userfile.Unreadable(shown, err).Err()
	}
	for _, entry := range entries {
		if isJunkFile(entry.Name()) {
			continue
		}
		if err := f.visit(path.Join(name, entry.Name()), append(parents, info)); err != nil {
			return err
		}
	}
	return nil
}

func (f *folder) visit(name string, parents []fs.FileInfo) error {
	shown := filepath.Join(f.name, name)
	info, err := fs.Stat(f.files, name) // an error is reported later, when the file is read
	isFolder := err == nil && info.IsDir()
	switch {
	case isFolder && strings.HasSuffix(name, "_files"): // a browser creates this folder next to a saved page
		return nil
	case isFolder:
		return f.walk(name, parents)
	case strings.EqualFold(path.Ext(name), ".md"):
		f.warnings = append(f.warnings, safetext.Plain(shown)+": skipped, because it is a Markdown file")
		return nil
	}
	api, err := f.read(name, shown)
	if err != nil {
		return err
	}
	key := form{api.BasePath, api.IsSwagger}
	if earlier := f.byForm[key]; earlier != nil {
		return userfile.Place{File: shown}.Errorf("the API %s is also in %s; keep only one of the two files",
			safetext.Quote(api.BasePath), safetext.Plain(earlier.File))
	}
	f.byForm[key] = api
	return nil
}

func (f *folder) read(name, shown string) (*API, error) {
	if info, err := fs.Stat(f.files, name); err == nil && !info.Mode().IsRegular() {
		return nil, userfile.Unreadable(shown, errors.New("not a regular file")).Err() // opening a pipe would hang
	}
	source, err := f.files.Open(name)
	if err != nil {
		return nil, userfile.Unreadable(shown, err).Err()
	}
	defer source.Close()
	return Read(shown, source)
}

// isJunkFile reports whether a name is one that editors and file managers leave in a folder.
func isJunkFile(name string) bool {
	isHidden := strings.ContainsAny(name[:1], ".#~")
	isBackup := strings.HasSuffix(name, "~") || strings.HasSuffix(name, "Zone.Identifier")
	return isHidden || isBackup || slices.Contains([]string{"thumbs.db", "desktop.ini", "__macosx"}, strings.ToLower(name))
}
