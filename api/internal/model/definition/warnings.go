package definition

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// tolerate turns errors in schemas into warnings until the returned function is called. It is used for the schemas that
// released versions did not read, so that a file that those versions loaded still loads.
func (r *reader) tolerate(isTolerant bool) (restore func()) {
	before := r.isTolerant
	r.isTolerant = before || isTolerant
	return func() { r.isTolerant = before }
}

// unreadable reports an error in a schema, and returns the protection of a value about which nothing is known.
func (r *reader) unreadable(node *parsetree.Node, problem string) Protection {
	if r.isTolerant {
		r.noteApproximated(node, problem+`, so a role can grant the value only by the field's name or by "*"`)
	} else {
		r.fail(node, "%s", problem)
	}
	return Protection{Level: unknownLevel}
}

func (r *reader) noteApproximated(node *parsetree.Node, message string) {
	if _, isNoted := r.approximated[node]; !isNoted {
		r.approximated[node] = message
	}
}

func (r *reader) noteUnenforced(keyword *parsetree.Node) {
	if !r.unenforced[keyword.Key] && !strings.EqualFold(keyword.Text, "false") {
		r.unenforced[strings.Clone(keyword.Key)] = true
	}
}

// addWarnings copies the warnings that were collected during reading to the API.
func (r *reader) addWarnings(api *API) {
	api.Unenforced = slices.Sorted(maps.Keys(r.unenforced))
	for text, pattern := range r.patterns {
		if pattern == nil {
			api.BadPatterns = append(api.BadPatterns, text)
		}
	}
	slices.Sort(api.BadPatterns)
	if len(r.approximated) > 0 {
		r.describeApproximated(api, r.file.Root, nil)
	}
}

// describeApproximated searches the file for the recorded nodes, because a node does not know its own path.
func (r *reader) describeApproximated(api *API, node *parsetree.Node, path []string) {
	if message, isNoted := r.approximated[node]; isNoted {
		place := userfile.Place{File: r.file.Name, Line: node.Line}
		pointer := safetext.Plain(safetext.Clip(strings.Join(path, "/"), 200))
		api.Approximated = append(api.Approximated, place.Errorf("in %s: %s", pointer, message).Error())
	}
	for i, item := range node.Items {
		r.describeApproximated(api, item, append(path, cmp.Or(item.Key, strconv.Itoa(i))))
	}
}
