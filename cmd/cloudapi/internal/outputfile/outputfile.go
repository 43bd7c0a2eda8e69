// Package outputfile writes a file so that a failure or an interruption leaves the previous file as it was.
package outputfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const maxLinks = 40

// Error says that the file could not be written, rather than that its content could not be produced.
type Error struct {
	name  string
	cause error
}

func (e *Error) Error() string {
	cause := e.cause
	if withPath, ok := errors.AsType[*fs.PathError](cause); ok { // the path may be that of the temporary file
		cause = withPath.Err
	}
	return fmt.Sprintf("cannot write %s: %v", e.name, cause)
}

// output is an open file that reports its errors under the name that the user gave.
type output struct {
	name string
	file *os.File
}

func (o output) Write(text []byte) (int, error) {
	written, err := o.file.Write(text)
	return written, o.wrap(err)
}

func (o output) wrap(err error) error {
	if err == nil {
		return nil
	}
	return &Error{name: o.name, cause: err}
}

// Write replaces the file with what produce writes, but only if produce succeeds. It follows symbolic links. An existing file keeps
// its permissions, and only the owner can read a new one. A device or a pipe cannot be replaced, so it is written directly.
func Write(name string, produce func(io.Writer) error) error {
	out := output{name: name}
	existing, err := os.Stat(name)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return out.wrap(err)
	}
	if existing != nil && !existing.Mode().IsRegular() {
		return out.writeDirectly(produce)
	}
	target, err := followLinks(name)
	if err != nil {
		return out.wrap(err)
	}
	if isDescriptor(target) {
		return out.writeDirectly(produce)
	}
	if existing != nil {
		if err := checkWritable(target); err != nil {
			return out.wrap(err)
		}
	}
	return out.replace(target, existing, produce)
}

// followLinks differs from filepath.EvalSymlinks in that the last link's target need not exist.
func followLinks(name string) (string, error) {
	for range maxLinks {
		folder, base := filepath.Split(name)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return "", err
		}
		path := filepath.Join(folder, base)
		name, err = os.Readlink(path)
		if err != nil || isDescriptor(path) {
			return path, nil //nolint:nilerr // the error means that path is not a link
		}
		if !filepath.IsAbs(name) {
			name = folder + string(filepath.Separator) + name // Join would resolve .. before the links
		}
	}
	return "", errors.New("too many symbolic links")
}

// isDescriptor reports whether a path stands for a file that is already open, as /dev/fd/3 does.
func isDescriptor(path string) bool {
	return strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/")
}

// checkWritable is needed because a rename would replace a read-only file.
func checkWritable(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0) //nolint:gosec // the user names the file
	if err != nil {
		return err
	}
	return file.Close()
}

func (o output) writeDirectly(produce func(io.Writer) error) (err error) {
	if o.file, err = os.OpenFile(o.name, os.O_WRONLY|os.O_APPEND, 0); err != nil {
		return o.wrap(err)
	}
	defer o.file.Close()
	if err := produce(o); err != nil {
		return err
	}
	return o.wrap(o.file.Close())
}

func (o output) replace(target string, existing fs.FileInfo, produce func(io.Writer) error) (err error) {
	signals := catchSignals()
	defer signals.release()
	if o.file, err = os.CreateTemp(filepath.Dir(target), ".cloudapi-*.tmp"); err != nil {
		return o.wrap(err)
	}
	discard := func() {
		_ = o.file.Close() // both fail after the rename, when there is nothing to discard
		_ = os.Remove(o.file.Name())
	}
	defer discard()
	signals.beforeExit(discard)

	if err := produce(o); err != nil {
		return err
	}
	return o.wrap(moveIntoPlace(o.file, target, existing))
}

func moveIntoPlace(file *os.File, target string, existing fs.FileInfo) error {
	if existing != nil {
		keepOwner(file, existing)
		if err := file.Chmod(existing.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := file.Sync(); err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	return os.Rename(file.Name(), target)
}
