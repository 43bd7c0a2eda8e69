package api

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/features/offline"
	"github.com/cloudapi/cloudapi/api/internal/model/binding"
	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// Definitions holds a tenant's parsed API definitions. It is immutable, so any number of servers can share it.
// A nil Definitions has only the built-in APIs.
type Definitions struct {
	apis         []*definition.API
	assumePublic bool
	// model is shared by every server whose config has no typelists.
	model    *model
	forRoles role.Catalogue
	sources  []offlineapi.API
	summary  string
	warnings []string
}

// DefinitionOptions control how definitions are read.
type DefinitionOptions struct {
	// Folder is the name of the files' folder in messages.
	Folder string
	// AssumePublic treats every field as public in an OpenAPI 3 file that has no security levels.
	// Otherwise no security level in a role grants such a field.
	AssumePublic bool
}

// LoadDefinitions reads all files, including those in subfolders. Each must be an API definition as a tenant serves it
// at /rest/<api>/v1/swagger.json or openapi.json.
func LoadDefinitions(files fs.FS, options DefinitionOptions) (*Definitions, error) {
	apis, warnings, err := definition.ReadFolder(files, options.Folder)
	if err != nil {
		return nil, err
	}
	catalogue, summary, err := binding.Build(apis, binding.Options{AssumePublic: options.AssumePublic})
	if err != nil {
		return nil, err
	}
	d := &Definitions{
		apis:         apis,
		assumePublic: options.AssumePublic,
		model:        &model{catalogue: catalogue},
		forRoles:     catalogue.ForRoles(),
		warnings:     warnings,
	}
	d.describe(summary)
	return d, nil
}

func (d *Definitions) describe(summary binding.Summary) {
	var basePaths []string
	var withoutLevels []string
	for _, api := range d.apis {
		basePaths = append(basePaths, api.BasePath)
		d.sources = append(d.sources, offlineapi.API{BasePath: api.BasePath, File: api.File})
		if !api.HasSecurityLevels && !d.assumePublic {
			withoutLevels = append(withoutLevels, api.BasePath)
		}
	}
	d.summary = fmt.Sprintf("definitions loaded for %s: %d paths and %d operations, of which %d not served",
		safetext.Clip(strings.Join(basePaths, ", "), 300), summary.Paths, summary.Operations, summary.Unserved)
	d.warnOf("operations that were not understood are not served", summary.Unrecognized)
	d.warnOf("paths in which a parameter is only a part of a segment are skipped, because another path has the same route",
		summary.SkippedPaths)
	d.warnOf("some properties contain a protected value that cannot be handled separately, so the whole property is protected",
		summary.ProtectedWhole)
	d.warnOf("some properties have different types in two schemas of one record, so a value may be refused, or missing from a response",
		summary.Mismatched)
	d.warnOfSchemas()
	if len(withoutLevels) > 0 {
		d.warnings = append(d.warnings,
			"*public, *internal and *sensitive grant no fields in "+strings.Join(withoutLevels, ", ")+": "+suggest.NoLevels)
	}
}

// warnOf adds one warning, with the first few of its places. It adds none if there are no places.
func (d *Definitions) warnOf(problem string, places []string) {
	const maxListed = 5
	if len(places) > 0 {
		listed := strings.Join(places[:min(len(places), maxListed)], "; ")
		d.warnings = append(d.warnings, fmt.Sprintf("%s (%d in all): %s", problem, len(places), listed))
	}
}

func (d *Definitions) warnOfSchemas() {
	const maxPatterns = 10
	var approximated, keywords, patterns []string
	for _, api := range d.apis {
		approximated = append(approximated, api.Approximated...)
		keywords = append(keywords, api.Unenforced...)
		for _, pattern := range api.BadPatterns {
			patterns = append(patterns, safetext.Quote(pattern))
		}
	}
	d.warnOf("some schemas could not be read exactly", approximated)

	var unenforced []string
	if keywords = slices.Compact(slices.Sorted(slices.Values(keywords))); len(keywords) > 0 {
		unenforced = append(unenforced, "these validation keywords are not enforced: "+strings.Join(keywords, ", "))
	}
	if patterns = slices.Compact(slices.Sorted(slices.Values(patterns))); len(patterns) > 0 {
		listed := strings.Join(patterns[:min(len(patterns), maxPatterns)], ", ")
		unenforced = append(unenforced,
			fmt.Sprintf("patterns that Go cannot compile are not enforced (%d in all): %s", len(patterns), listed))
	}
	if len(unenforced) > 0 {
		d.warnings = append(d.warnings, strings.Join(unenforced, "; "))
	}
}

// Summary returns a one-line description of what was loaded, and warnings about what may work differently on the tenant.
func (d *Definitions) Summary() (summary string, warnings []string) {
	if d == nil {
		return "", nil
	}
	return d.summary, slices.Clone(d.warnings)
}

// Catalogue is like the function Catalogue, but includes these definitions. Its lists are shared, and must not be changed.
func (d *Definitions) Catalogue() role.Catalogue {
	if d == nil {
		return Catalogue()
	}
	return d.forRoles
}

// Offline is how the offline tools ask about routes and fields. Its result is internal, and changes between releases.
func (d *Definitions) Offline() offline.Model {
	shared := builtInModel()
	var sources []offlineapi.API
	if d != nil {
		shared = d.model
		sources = d.sources
	}
	model := offline.New(shared.catalogue, shared.router(auth.PolicyCenter)) // the application changes only a prefix that the tools remove
	model.LoadedAPIs = sources
	return model
}

func (d *Definitions) loaded() []*definition.API {
	if d == nil {
		return nil
	}
	return d.apis
}
