package tenantpull

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/cloudapi/cloudapi/internal/tools/tenantclient"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

const maxTypelists = 10_000

const typelistsHeading = "# The tenant's codes. `cloudapi tenant pull` replaces this file.\n"

// typelistNames returns the names in every JSON definition, so that a pull of one API keeps the typelists of the others.
func typelistNames(definitions fs.FS) ([]string, error) {
	mentions := []*regexp.Regexp{regexp.MustCompile(`typelist"\s*:\s*"([^"]+)"`), regexp.MustCompile(`type"\s*:\s*"typekey\.([^"]+)"`)}
	names := map[string]bool{}
	err := fs.WalkDir(definitions, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() || strings.HasPrefix(entry.Name(), ".") {
			return err
		}
		text, err := fs.ReadFile(definitions, path)
		for _, mention := range mentions {
			for _, match := range mention.FindAllSubmatch(text, -1) {
				names[string(match[1])] = true
			}
		}
		return err
	})
	if len(names) > maxTypelists {
		return nil, fmt.Errorf("the definitions name more than %d typelists", maxTypelists)
	}
	return slices.Sorted(maps.Keys(names)), err
}

// typelist is the tenant's answer for one name. Either text is set, or problem says why the typelist stays open.
type typelist struct {
	text    []byte
	problem string
}

// readTypelists returns the text of the file.
func (p *puller) readTypelists(ctx context.Context, definitions fs.FS) ([]byte, error) {
	names, err := typelistNames(definitions)
	if err != nil {
		return nil, err
	}
	answers := make([]typelist, len(names))
	var size atomic.Int64
	err = forEach(ctx, len(names), func(ctx context.Context, i int) (err error) {
		answers[i], err = p.readTypelist(ctx, names[i])
		if size.Add(int64(len(answers[i].text))) > userfile.TypelistsLimit {
			return fmt.Errorf("the typelists are larger than the limit of %s", userfile.Size(userfile.TypelistsLimit))
		}
		return err
	})
	if err != nil {
		return nil, err
	}

	text := []byte(typelistsHeading)
	open := map[string][]string{}
	for i, answer := range answers {
		if answer.problem != "" {
			open[answer.problem] = append(open[answer.problem], names[i])
			continue
		}
		text = append(text, answer.text...)
		p.Typelists++
	}
	for _, problem := range slices.Sorted(maps.Keys(open)) {
		p.warnOf("some typelists stay open, because "+problem, open[problem])
	}
	return text, userfile.Read(typelistsFile, bytes.NewReader(text), userfile.TypelistsLimit).Err()
}

func (p *puller) readTypelist(ctx context.Context, name string) (typelist, error) {
	if !tenantclient.IsTypelistName(name) {
		return typelist{problem: "their names are not plain identifiers, so they were skipped"}, nil
	}
	keys, err := p.client.Typelist(ctx, name)
	isUnusable := func(key tenantclient.Typekey) bool { return key.Code == "" || strings.Contains(key.Code, ",") }
	switch {
	case tenantclient.HasStatus(err, http.StatusForbidden):
		return typelist{problem: "the tenant refuses them with 403; " +
			"a role of the caller probably lacks {endpoint: /common/v1/typelists/*, methods: [GET]}"}, nil
	case tenantclient.HasStatus(err, http.StatusNotFound):
		return typelist{problem: "the tenant does not have them"}, nil
	case err != nil:
		return typelist{}, err
	case len(keys) == 0:
		return typelist{problem: "they have no codes, or the caller may not view typeKeys of TypeList"}, nil
	case slices.ContainsFunc(keys, isUnusable):
		return typelist{problem: "a code is empty or has a comma"}, nil
	}
	text := fmt.Appendf(nil, "%q:\n", name) // each of Go's escapes means the same in YAML
	for _, key := range keys {
		text = fmt.Appendf(text, "  - {code: %q, name: %q}\n", key.Code, key.Name)
	}
	return typelist{text: text}, nil
}
