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

	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// SmallLimit is the size limit of role and config files.
const SmallLimit = 1 << 20

// maxAliasGrowth is how many times its own size aliases may make a file, so that a few lines of a
// data file, whose limit is large, cannot fill the memory.
const maxAliasGrowth = 16

// Place is a line of a file. The zero Place stands for a value that was given in Go.
type Place struct {
	File string
	Line int // 0 for the file as a whole
}

// Errorf returns an error that starts with the place.
func (p Place) Errorf(format string, args ...any) error {
	return &Error{Place: p, Message: fmt.Sprintf(format, args...)}
}

// Error is a fault at a place.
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

// File is a parsed file, and the faults found in it so far.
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

// OpenLarge is Open for a file of long lists, whose items must be taken through a parsetree.Reader.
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

// Unreadable returns a file whose one fault is err.
func Unreadable(name string, err error) *File {
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return &File{Name: name, Root: &parsetree.Node{}, Errors: []*Error{{Place{File: name}, err.Error()}}}
}

// Read parses a YAML or JSON file of at most limit bytes.
func Read(name string, source io.Reader, limit int) *File {
	return read(name, source, parsetree.Limit{Bytes: limit})
}

// ReadLarge is to Read as OpenLarge is to Open.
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

// Parse is the second half of Read.
func Parse(name string, text []byte, limit parsetree.Limit) *File {
	withAliases := max(SmallLimit, maxAliasGrowth*len(text))
	limit.Bytes = max(len(text), min(limit.Bytes, withAliases))
	root, faults := parse(text, limit)
	file := &File{Name: name, Root: root}
	if len(faults) > 0 {
		file.Root = &parsetree.Node{}
		file.AddFaults(faults)
	}
	return file
}

// AddFaults records what a parser has found.
func (f *File) AddFaults(faults []parsetree.Error) {
	for _, fault := range faults {
		message := strings.TrimSpace(safetext.Plain(fault.Path) + " " + fault.Message)
		f.Errors = append(f.Errors, &Error{Place{f.Name, fault.Line}, message})
	}
}

var startOfJSON = regexp.MustCompile(`^\s*(\{\s*"|\{?\s*/[/*])`)

// parse gives JSON to the JSON parser: YAML parsers refuse some of its escapes. YAML then gets a try,
// since it takes the # comments and trailing commas that people leave in JSON.
func parse(text []byte, limit parsetree.Limit) (*parsetree.Node, []parsetree.Error) {
	if !startOfJSON.Match(text) {
		return parsetree.ParseYAML(text, limit)
	}
	root, jsonFaults, _ := parsetree.ParseJSON(text, limit) // the limit is at least the text's size
	if limit.Outline && len(jsonFaults) > 0 {               // only the whole tree tells in which member a fault is
		limit.Outline = false
		return parse(text, limit)
	}
	if root != nil && (len(jsonFaults) == 0 || jsonFaults[0].Path != "") {
		return root, jsonFaults
	}
	if faults := javaComment(text); faults != nil {
		return nil, faults
	}
	if jsonFaults[len(jsonFaults)-1].Message == parsetree.CutShort {
		return nil, jsonFaults
	}
	root, yamlFaults := parsetree.ParseYAML(text, limit)
	if root == nil && strings.HasPrefix(yamlFaults[0].Message, "broken YAML") {
		return nil, jsonFaults
	}
	return root, yamlFaults
}

// Err returns the first fault, with a count of the others, or nil.
func (f *File) Err() error {
	switch len(f.Errors) {
	case 0:
		return nil
	case 1:
		return f.Errors[0]
	}
	return fmt.Errorf("%w (and %d more)", f.Errors[0], len(f.Errors)-1)
}

// Size words a number of bytes in the largest unit that divides it.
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
