package tenantpull

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing/fstest"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// overlay is the folder of definitions as it will be after the pull.
type overlay struct {
	pulled   fstest.MapFS
	existing fs.FS
}

func (o overlay) layerOf(name string) fs.FS {
	if name == "." || o.pulled[name] != nil {
		return o.pulled
	}
	return o.existing
}

func (o overlay) Open(name string) (fs.File, error) { return o.layerOf(name).Open(name) }

// Stat keeps fs.Stat from opening a file, which would hang on a pipe.
func (o overlay) Stat(name string) (fs.FileInfo, error) { return fs.Stat(o.layerOf(name), name) }

func (o overlay) ReadDir(name string) ([]fs.DirEntry, error) {
	existing, err := fs.ReadDir(o.existing, name)
	if name != "." || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return existing, err
	}
	entries, err := o.pulled.ReadDir(name)
	entries = append(entries, slices.DeleteFunc(existing, func(entry fs.DirEntry) bool { return o.pulled[entry.Name()] != nil })...)
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return entries, err
}

// change records how to undo each step of replacing the files.
type change struct {
	// root refuses a path that a symbolic link leads out of the folder.
	root   *os.Root
	suffix string
	undo   []func() error
}

// replaceFiles writes every file under a temporary name, and then renames them all. After an error, it undoes every step.
func replaceFiles(ctx context.Context, dir string, files map[string][]byte) error {
	c := &change{suffix: rand.Text()}
	names := slices.Sorted(maps.Keys(files))
	err := c.apply(ctx, dir, names, files)
	if err == nil {
		for _, name := range names {
			_ = c.root.Remove(c.hidden(name, "old")) // a new file has no such copy
		}
	} else {
		for _, undo := range slices.Backward(c.undo) {
			err = errors.Join(err, undo())
		}
	}
	if c.root != nil {
		_ = c.root.Close() // it only holds the folder open
	}
	return err
}

func (c *change) apply(ctx context.Context, dir string, names []string, files map[string][]byte) (err error) {
	if err := c.makeFolder(filepath.Join(dir, definitionsFolder)); err != nil {
		return err
	}
	if c.root, err = os.OpenRoot(dir); err != nil {
		return err
	}
	for _, name := range names {
		if err := c.stage(name, files[name]); err != nil {
			return fmt.Errorf("cannot write %s: %w", safetext.Plain(filepath.Join(dir, name)), err)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, name := range names {
		if err := c.rename(name, c.hidden(name, "old")); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if err := c.rename(c.hidden(name, "new"), name); err != nil {
			return err
		}
	}
	return nil
}

// hidden returns a name that starts with a dot, which a folder of definitions ignores.
func (c *change) hidden(name, kind string) string {
	return filepath.Join(filepath.Dir(name), "."+filepath.Base(name)+"."+kind+"-"+c.suffix)
}

func (c *change) makeFolder(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || filepath.Dir(path) == path {
		return err
	}
	if err := c.makeFolder(filepath.Dir(path)); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o755); err != nil { //nolint:gosec // the folder holds no secret
		return err
	}
	c.undo = append(c.undo, func() error { return os.Remove(path) })
	return nil
}

func (c *change) stage(name string, text []byte) error {
	mode := fs.FileMode(0o644)
	if existing, err := c.root.Lstat(name); err == nil && !existing.Mode().IsRegular() {
		return errors.New("it is a folder or a link, and not a file")
	} else if err == nil {
		mode = existing.Mode().Perm()
	}
	staged := c.hidden(name, "new")
	file, err := c.root.OpenFile(staged, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	c.undo = append(c.undo, func() error { return c.root.Remove(staged) })
	_, err = file.Write(text)
	return errors.Join(err, file.Close())
}

func (c *change) rename(from, to string) error {
	if err := c.root.Rename(from, to); err != nil {
		return err
	}
	c.undo = append(c.undo, func() error { return c.root.Rename(to, from) })
	return nil
}
