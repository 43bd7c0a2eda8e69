// Package userfile reads role, config and data files. It accepts the encodings and line endings that editors
// produce, and reports every error with its file and line.
package userfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"syscall"

	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// SmallLimit is the size limit of role and config files.
const SmallLimit = 1 << 20

// TypelistsLimit is the size limit of a file of typelists.
const TypelistsLimit = 16 << 20

// maxAliasGrowth limits the factor by which YAML aliases can expand a file.
// Data files have a large size limit, so without this a few lines could exhaust the memory.
const maxAliasGrowth = 16

// Place is a line of a file. An empty Place means that the value was set in Go code.
type Place struct {
	File string
	Line int // 0 for the file as a whole
}

// Errorf returns an error that starts with the place.
func (p Place) Errorf(format string, args ...any) error {
	return &Error{Place: p, Message: fmt.Sprintf(format, args...)}
}

// Error is an error at a place in a file.
type Error struct {
	Place
	Message string
}

func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Message
	case e.Line == 0:
		return safetext.Plain(e.File) + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d: %s", safetext.Plain(e.File), e.Line, e.Message)
}

// File is a parsed file, and the errors found in it so far.
type File struct {
	Name   string
	Root   *parsetree.Node // a Null node if the file is empty or could not be parsed
	Errors []*Error
	// Warnings has the first few mistakes that do not stop the file from loading.
	Warnings []*Error
}

// AddWarnings notes mistakes that do not stop the file from loading.
func (f *File) AddWarnings(warnings []parsetree.Error) {
	const maxWarnings = 20
	for _, warning := range warnings[:min(len(warnings), maxWarnings-len(f.Warnings))] {
		message := safetext.Plain(warning.Path) + " " + warning.Message
		f.Warnings = append(f.Warnings, &Error{Place{f.Name, warning.Line}, message})
	}
}

// Open reads the YAML or JSON file at path.
func Open(path string, limit int) *File { return open(path, parsetree.Limit{Bytes: limit}) }

// OpenLarge is like Open, for a file with long lists. The lists' items must be parsed with a parsetree.Reader.
func OpenLarge(path string, limit int) *File {
	return open(path, parsetree.Limit{Bytes: limit, Outline: true})
}

func open(path string, limit parsetree.Limit) *File {
	source, err := os.Open(path) //nolint:gosec // reading the file that the user names is the job
	if err != nil {
		return Unreadable(path, err)
	}
	defer source.Close()
	return read(path, source, limit)
}

// Unreadable returns a file whose only error is err.
func Unreadable(name string, err error) *File {
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	if errors.Is(err, syscall.ENOTDIR) && isRegularFile(name) {
		err = errors.New("this is a file; specify the folder that contains it")
	}
	return &File{Name: name, Root: &parsetree.Node{}, Errors: []*Error{{Place{File: name}, err.Error()}}}
}

func isRegularFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

// Read parses a YAML or JSON file of at most limit bytes.
func Read(name string, source io.Reader, limit int) *File {
	return read(name, source, parsetree.Limit{Bytes: limit})
}

// ReadLarge is like Read, for a file with long lists. See OpenLarge.
func ReadLarge(name string, source io.Reader, limit int) *File {
	return read(name, source, parsetree.Limit{Bytes: limit, Outline: true})
}

func read(name string, source io.Reader, limit parsetree.Limit) *File {
	text, err := ReadText(source, limit.Bytes)
	if err != nil {
		return Unreadable(name, err)
	}
	return Parse(name, text, limit)
}

// ReadText returns a file of at most limit bytes in UTF-8, with LF at the ends of its lines.
func ReadText(source io.Reader, limit int) ([]byte, error) {
	data := &bytes.Buffer{}
	if file, isFile := source.(fs.File); isFile {
		if info, err := file.Stat(); err == nil && info.Size() <= int64(limit) {
			data = bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead)) // growing by steps would take twice the memory
		}
	}
	if _, err := data.ReadFrom(io.LimitReader(source, int64(limit)+1)); err != nil {
		return nil, err
	}
	if data.Len() > limit {
		return nil, fmt.Errorf("the file is larger than the limit of %s", Size(int64(limit)))
	}
	text, err := charset.Detect(data.Bytes())
	if err != nil {
		return nil, err
	}
	if bytes.ContainsRune(text, '\r') {
		text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	return bytes.TrimSuffix(text, []byte("\x1a")), nil // the end-of-file mark of some Windows tools
}

// Parse parses text that ReadText has returned.
func Parse(name string, text []byte, limit parsetree.Limit) *File {
	withAliases := max(SmallLimit, maxAliasGrowth*len(text))
	limit.Bytes = max(len(text), min(limit.Bytes, withAliases))
	root, errs := parse(text, limit)
	file := &File{Name: name, Root: root}
	if len(errs) > 0 {
		file.Root = &parsetree.Node{}
		file.AddFaults(errs)
	}
	return file
}

// AddFaults records the errors that a parser or decoder has found.
func (f *File) AddFaults(errs []parsetree.Error) {
	for _, err := range errs {
		message := strings.TrimSpace(safetext.Plain(err.Path) + " " + err.Message)
		f.Errors = append(f.Errors, &Error{Place{f.Name, err.Line}, message})
	}
}

var startOfJSON = regexp.MustCompile(`^\s*(\{\s*"|\{?\s*/[/*])`)

// parse uses the JSON parser for JSON, because YAML parsers refuse some JSON escapes. If that fails, it tries the YAML parser,
// which accepts the # comments and trailing commas that people leave in JSON.
func parse(text []byte, limit parsetree.Limit) (*parsetree.Node, []parsetree.Error) {
	if !startOfJSON.Match(text) {
		return parsetree.ParseYAML(text, limit)
	}
	root, jsonErrors, _ := parsetree.ParseJSON(text, limit) // the limit is at least the text's size
	// Parse the whole tree, which is needed to report the member that has the error.
	if limit.Outline && len(jsonErrors) > 0 {
		limit.Outline = false
		return parse(text, limit)
	}
	if root != nil && (len(jsonErrors) == 0 || jsonErrors[0].Path != "") {
		return root, jsonErrors
	}
	if errs := javaComment(text); errs != nil {
		return nil, errs
	}
	if jsonErrors[len(jsonErrors)-1].Message == parsetree.Truncated {
		return nil, jsonErrors
	}
	root, yamlErrors := parsetree.ParseYAML(text, limit)
	if root == nil && strings.HasPrefix(yamlErrors[0].Message, "broken YAML") {
		return nil, jsonErrors
	}
	return root, yamlErrors
}

// Err returns the first error, with a count of the others, or nil.
func (f *File) Err() error {
	switch len(f.Errors) {
	case 0:
		return nil
	case 1:
		return f.Errors[0]
	}
	return fmt.Errorf("%w (and %d more)", f.Errors[0], len(f.Errors)-1)
}

// Size formats a number of bytes in the largest unit that divides it exactly.
func Size(size int64) string {
	unit := "bytes"
	for _, larger := range []string{"KiB", "MiB", "GiB"} {
		if size == 0 || size%1024 != 0 {
			break
		}
		size, unit = size/1024, larger
	}
	return fmt.Sprintf("%d %s", size, unit)
}
