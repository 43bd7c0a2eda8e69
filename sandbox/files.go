package sandbox

import (
	"bytes"
	"crypto/rsa"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/internal/userfile/pemfile"
	"github.com/cloudapi/cloudapi/rolesdata"
	"github.com/cloudapi/cloudapi/sandbox/internal/samples"
)

func sampleName(name string) string { return "built-in " + name }

func readSample(name string) *userfile.File {
	text, err := samples.Files.ReadFile(name)
	if err != nil {
		return userfile.Unreadable(name, err)
	}
	return userfile.Read(sampleName(name), bytes.NewReader(text), userfile.SmallLimit)
}

// dataFile returns nil if the server starts with no data.
func (c Config) dataFile() *userfile.File {
	limit := int(min(max(c.MaxStoredBytes, userfile.SmallLimit), math.MaxInt32))
	switch {
	case c.Data != nil:
		return userfile.ReadLarge("data", bytes.NewReader(c.Data), limit)
	case c.DataFile != "":
		return userfile.OpenLarge(c.DataFile, limit)
	case !c.NoSamples:
		return readSample(samples.Data)
	}
	return nil
}

// plainSampleRoles is a constant, compiled when it is first needed, so that a test's servers start quickly.
var plainSampleRoles = sync.OnceValues(func() (*role.Set, error) { return compileBuiltIn(rolesdata.FS(), nil) })

func sampleRoles(definitions *Definitions) (*role.Set, error) {
	if definitions == nil {
		return plainSampleRoles()
	}
	return compileBuiltIn(rolesdata.FS(), definitions)
}

func compileBuiltIn(files fs.FS, definitions *Definitions) (*role.Set, error) {
	roles, _, err := role.Load(files, "built-in", definitions.Catalogue())
	if err != nil {
		return nil, err
	}
	for name := range roles.Names() {
		for _, entry := range roles.Get(name).Entries {
			entry.BuiltIn = true
		}
		for _, grant := range roles.Get(name).Grants {
			grant.BuiltIn = true
		}
	}
	return roles, nil
}

// builtInRoles returns the built-in roles. Unauthenticated grants nothing, unless the samples are on and the application is pc.
func (c Config) builtInRoles(definitions *Definitions) (*role.Set, error) {
	if c.NoSamples {
		return compileBuiltIn(samples.BareRoles(), definitions)
	}
	roles, err := sampleRoles(definitions)
	if err != nil || auth.App(c.App) == auth.PolicyCenter {
		return roles, err
	}
	bare, err := compileBuiltIn(samples.BareRoles(), definitions)
	if err != nil {
		return nil, err
	}
	return roles.With(bare), nil
}

// roleFolders returns the folders on disk from which a server reads roles. If two files have the same name, the later file wins.
func (c Config) roleFolders() []string {
	switch {
	case c.RolesFS != nil:
		return nil
	case c.RolesDir == "":
		return c.MoreRolesDirs
	}
	return append([]string{c.RolesDir}, c.MoreRolesDirs...)
}

// signingKey returns nil if no key is configured. The hub then generates a key.
func (h Hub) signingKey() (*rsa.PrivateKey, error) {
	pem, err := h.SigningKey, error(nil)
	if h.SigningKeyFile != "" {
		pem, err = pemfile.Read(h.SigningKeyFile)
	}
	if err != nil || pem == nil {
		return nil, err
	}
	key, err := hub.ParseKey(pem)
	if err != nil {
		return nil, userfile.Place{File: h.SigningKeyFile}.Errorf("%v", err)
	}
	return key, nil
}

// Init writes starter files to folder: a config file, a data file, a folder of roles and a role test. It returns their paths. If any
// of the files already exists, it writes nothing.
func Init(folder string) (written []string, err error) {
	type source struct {
		files fs.FS
		name  string
	}
	sources := map[string]source{
		filepath.Join(folder, samples.StarterConfig):        {samples.Files, samples.StarterConfig},
		filepath.Join(folder, samples.Data):                 {samples.Files, samples.Data},
		filepath.Join(folder, "roles", samples.StarterRole): {samples.Files, samples.StarterRole},
		filepath.Join(folder, "tests", samples.StarterTest): {samples.Files, samples.StarterTest},
	}
	roles, err := fs.Glob(rolesdata.FS(), "*")
	if err != nil {
		return nil, err
	}
	for _, name := range roles {
		sources[filepath.Join(folder, "roles", name)] = source{rolesdata.FS(), name}
	}
	paths := slices.Sorted(maps.Keys(sources))
	for _, path := range paths {
		if _, err := os.Lstat(path); err == nil {
			return nil, fmt.Errorf("%s already exists, so nothing was written; choose another folder", path)
		}
	}
	for _, within := range []string{"roles", "tests"} {
		if err := os.MkdirAll(filepath.Join(folder, within), 0o755); err != nil { //nolint:gosec // samples, which a container's user must read
			return nil, err
		}
	}
	for _, path := range paths {
		if err := copyToNew(path, sources[path].files, sources[path].name); err != nil {
			for _, partial := range written {
				err = errors.Join(err, os.Remove(partial))
			}
			return nil, err
		}
		written = append(written, path)
	}
	return written, nil
}

func copyToNew(path string, files fs.FS, name string) error {
	content, err := fs.ReadFile(files, name)
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644) //nolint:gosec // as above
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
