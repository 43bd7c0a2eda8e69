package role

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/userfile"
)

const suffix = ".role.yaml"

// Severity says how serious a Problem is.
type Severity uint8

// The severities.
const (
	// Error stops the roles from loading.
	Error Severity = iota
	// Warning is something that was ignored, or that is probably a mistake.
	Warning
	// Unmatched is an endpoint, type, field or permission that is not in the Catalogue. It grants nothing.
	Unmatched
	// Notice is useful information that does not indicate a mistake. Only Check reports notices.
	Notice
)

// Problem is an error, a warning or a notice about a role file.
type Problem struct {
	Severity Severity
	File     string
	Line     int // 0 for the file as a whole
	Message  string

	// Name is the Unmatched name, as it is written in the file. IsEndpoint is set if the name is an endpoint.
	Name       string
	IsEndpoint bool
	// Suggestion is the name that was probably intended, if the Unmatched name looks like a typo. Only Check sets it.
	Suggestion string
}

// String formats the problem as file:line: message.
func (p Problem) String() string {
	return userfile.Place{File: p.File, Line: p.Line}.Errorf("%s", p.Message).Error()
}

// Load compiles the role files in the top-level folder of files. Messages use folder as the name of that
// folder. If any file has an Error, Load returns the first such error and no roles.
func Load(files fs.FS, folder string, catalogue Catalogue) (*Set, []Problem, error) {
	l := loader{files: files, folder: folder, catalogue: newIndex(catalogue)}
	roles := l.load()
	for _, problem := range l.problems {
		if problem.Severity == Error {
			return nil, l.problems, errors.New(problem.String())
		}
	}
	return roles, l.problems, nil
}

// Check loads role files like Load, but for a linter. It also suggests fixes, and warns about entries
// that are valid but probably unintended.
func Check(files fs.FS, folder string, catalogue Catalogue) (*Set, []Problem) {
	l := loader{files: files, folder: folder, catalogue: newIndex(catalogue), lint: true}
	return l.load(), l.problems
}

type loader struct {
	files     fs.FS
	folder    string
	catalogue *index
	lint      bool
	problems  []Problem
}

func (l *loader) load() *Set {
	roles := &Set{byName: map[string]*Role{}}
	entries, err := fs.ReadDir(l.files, ".")
	if err != nil {
		l.addErrors(userfile.Unreadable(l.folder, err))
	}
	for _, entry := range entries {
		switch name := entry.Name(); {
		case isEditorTempFile(name), isRoleTest(name):
		case entry.IsDir():
			l.warnAboutSubfolder(name)
		case strings.HasSuffix(name, suffix):
			role := l.read(name)
			roles.byName[role.Name] = role
		case isOtherAuthFile(name):
			l.warn(name, notApplied)
		case looksLikeRoleFile(name):
			l.warn(name, "not loaded: a role file's name must end in "+suffix)
		}
	}
	slices.SortStableFunc(l.problems, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return roles
}

func (l *loader) read(name string) *Role {
	file := l.open(name)
	p := parser{loader: l, file: file, fileName: name}
	role := p.role()
	l.addErrors(file)
	return role
}

func (l *loader) open(name string) *userfile.File {
	shown := filepath.Join(l.folder, name)
	if info, err := fs.Stat(l.files, name); err == nil && !info.Mode().IsRegular() {
		return userfile.Unreadable(shown, errors.New("not a regular file")) // opening a pipe would hang
	}
	source, err := l.files.Open(name)
	if err != nil {
		return userfile.Unreadable(shown, err)
	}
	defer source.Close()
	return userfile.Read(shown, source, userfile.SmallLimit)
}

func (l *loader) warnAboutSubfolder(folder string) {
	holdsOthers := false
	// Errors are ignored, because this walk only looks for files to warn about.
	_ = fs.WalkDir(l.files, folder, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || entry.IsDir() || isEditorTempFile(path.Base(name)) || isRoleTest(name) || !looksLikeRoleFile(name):
		case isOtherAuthFile(name):
			holdsOthers = true
		default:
			l.warn(name, "not loaded: role files in a subfolder are ignored; move it directly into the roles folder")
		}
		return nil //nolint:nilerr // continue the walk
	})
	if holdsOthers {
		l.warn(folder, notApplied)
	}
}

const notApplied = "not applied: a tenant's field filters and access files are not role files, and this server does not read them, " +
	"so it may show a field or a record that the tenant would hide"

// isOtherAuthFile recognises the field filters and access files that a tenant keeps next to its role files.
func isOtherAuthFile(name string) bool {
	name = strings.ToLower(name)
	return looksLikeRoleFile(name) && (strings.Contains(name, "accessiblefields") || strings.Contains(name, ".access."))
}

func (l *loader) warn(name, message string) {
	l.problems = append(l.problems, Problem{Severity: Warning, File: filepath.Join(l.folder, name), Message: message})
}

func (l *loader) addErrors(file *userfile.File) {
	for _, err := range file.Errors {
		l.problems = append(l.problems, Problem{Severity: Error, File: err.File, Line: err.Line, Message: err.Message})
	}
}

func isEditorTempFile(name string) bool { return strings.ContainsAny(name[:1], ".#~") }

func isRoleTest(name string) bool { return strings.HasSuffix(name, ".test.yaml") }

func looksLikeRoleFile(name string) bool {
	name = strings.TrimSuffix(strings.ToLower(name), ".txt") // Notepad adds .txt, and Windows hides it
	return strings.HasSuffix(name, ".yaml") || strings.HasSuffix(name, ".yml")
}
