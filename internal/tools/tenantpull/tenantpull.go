// Package tenantpull saves a tenant's API definitions and typelists in a folder. It holds everything in memory, and loads it,
// before it changes a file.
package tenantpull

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing/fstest"

	"golang.org/x/sync/errgroup"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/tenantclient"
	"github.com/cloudapi/cloudapi/internal/tools/unverified"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// The names in the folder.
const (
	definitionsFolder = "definitions"
	typelistsFile     = "typelists.yaml"
	configFile        = "cloudapi.yaml"
)

const (
	maxAPIs            = 500
	maxDefinitionBytes = 512 << 20
)

// Result counts what was pulled. Typelists counts only those that have codes.
type Result struct {
	APIs       int
	Operations int
	Typelists  int
	Warnings   []string
}

type puller struct {
	Result
	client *tenantclient.Client
	dir    string
}

// Pull reads the APIs with these base paths, or all that the tenant lists. After an error, dir is as it was, and only the
// result's Warnings are valid.
func Pull(ctx context.Context, client *tenantclient.Client, basePaths []string, dir string) (Result, error) {
	p := &puller{client: client, dir: dir}
	err := p.pull(ctx, basePaths)
	return p.Result, err
}

func (p *puller) pull(ctx context.Context, basePaths []string) (err error) {
	if info, err := os.Stat(p.dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file, and not a folder", safetext.Plain(p.dir))
	}
	if len(basePaths) == 0 {
		if basePaths, err = p.listAPIs(ctx); err != nil {
			return err
		}
	}
	pulled, err := p.readDefinitions(ctx, basePaths)
	if err != nil {
		return err
	}
	future := overlay{pulled: pulled, existing: os.DirFS(filepath.Join(p.dir, definitionsFolder))}

	var typelists []byte
	group, groupContext := errgroup.WithContext(ctx)
	group.Go(func() error { return p.load(future, basePaths) })
	group.Go(func() (err error) {
		typelists, err = p.readTypelists(groupContext, future)
		return err
	})
	if err := group.Wait(); err != nil {
		return err
	}

	files := map[string][]byte{typelistsFile: typelists}
	for name, file := range pulled {
		files[filepath.Join(definitionsFolder, name)] = file.Data
	}
	if _, err := os.Lstat(filepath.Join(p.dir, configFile)); errors.Is(err, fs.ErrNotExist) {
		if files[configFile], err = p.newConfig(ctx); err != nil {
			return err
		}
	}
	return replaceFiles(ctx, p.dir, files)
}

// warnOf adds one warning, with the first few names. It adds none if there are no names.
func (p *puller) warnOf(problem string, names []string) {
	const maxListed = 10
	var listed []string
	for _, name := range names[:min(len(names), maxListed)] {
		listed = append(listed, safetext.Quote(name))
	}
	if len(names) > 0 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("%s (%d in all): %s", problem, len(names), strings.Join(listed, ", ")))
	}
}

func (p *puller) listAPIs(ctx context.Context) ([]string, error) {
	basePaths, skipped, err := p.client.APIs(ctx)
	p.warnOf("skipped the APIs whose basePath does not have the form /<name>/v<digits>", skipped)
	switch {
	case err != nil:
		return nil, err
	case len(basePaths) == 0:
		return nil, errors.New("/rest/apis lists no API; name each API with --api, as in --api claim/v1")
	case len(basePaths) > maxAPIs:
		return nil, fmt.Errorf("/rest/apis lists more than %d APIs; choose some with --api", maxAPIs)
	}
	return basePaths, nil
}

// readDefinitions returns each definition by its file name. Sorted keys give the same bytes, in whichever order a tenant sends them.
func (p *puller) readDefinitions(ctx context.Context, basePaths []string) (fstest.MapFS, error) {
	texts := make([][]byte, len(basePaths))
	formats := make([]string, len(basePaths))
	var size atomic.Int64
	err := forEach(ctx, len(basePaths), func(ctx context.Context, i int) error {
		text, format, err := p.client.Definition(ctx, basePaths[i], tenantclient.Swagger)
		if err != nil {
			return err
		}
		if texts[i], err = indented(text); err != nil {
			return fmt.Errorf("GET /rest%s/%s: %w", basePaths[i], format, err)
		}
		formats[i] = format
		if size.Add(int64(len(texts[i]))) > maxDefinitionBytes {
			return fmt.Errorf("the definitions are larger than %s together; choose some with --api", userfile.Size(maxDefinitionBytes))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	pulled := fstest.MapFS{}
	var withoutSwagger []string
	for i, basePath := range basePaths {
		name := strings.ToLower(strings.ReplaceAll(basePath[1:], "/", "-")) + ".json"
		if pulled[name] != nil {
			return nil, fmt.Errorf("%s differs from another API only in letter case; choose one with --api", basePath)
		}
		pulled[name] = &fstest.MapFile{Data: texts[i]}
		if formats[i] != tenantclient.Swagger {
			withoutSwagger = append(withoutSwagger, basePath)
		}
	}
	p.warnOf("saved openapi.json for the APIs that have no swagger.json; it may lack the security levels, "+
		"and *public then grants no field without --assume-public", withoutSwagger)
	return pulled, nil
}

// forEach runs a few calls at a time, and stops at the first error.
func forEach(ctx context.Context, count int, run func(ctx context.Context, index int) error) error {
	group, groupContext := errgroup.WithContext(ctx)
	group.SetLimit(tenantclient.MaxConcurrent)
	for i := 0; i < count && groupContext.Err() == nil; i++ {
		group.Go(func() error { return run(groupContext, i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// load reads the folder of definitions as it will be, with any files that the user keeps there.
func (p *puller) load(future fs.FS, basePaths []string) error {
	loaded, err := api.LoadDefinitions(future, api.DefinitionOptions{Folder: filepath.Join(p.dir, definitionsFolder)})
	if err != nil {
		return fmt.Errorf("the result would not load: %w", err)
	}
	for _, basePath := range basePaths {
		operations, isLoaded := loaded.Offline().CountOperations(basePath)
		if !isLoaded {
			return fmt.Errorf("the definition that the tenant serves for %s describes another API", basePath)
		}
		p.APIs++
		p.Operations += operations
	}
	return nil
}

func (p *puller) newConfig(ctx context.Context) ([]byte, error) {
	token, err := p.client.Token(ctx)
	if err != nil {
		return nil, err
	}
	config := "definitions: " + definitionsFolder + "\ntypelists: " + typelistsFile + "\nsamples: false\n"
	if app := unverified.AppOf(token); app != "" {
		return []byte("app: " + string(app) + "\n" + config), nil
	}
	p.Warnings = append(p.Warnings, "the token does not name one application, so "+configFile+" has no app; add it unless it is pc")
	return []byte(config), nil
}
