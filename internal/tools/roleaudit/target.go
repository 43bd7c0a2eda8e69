package roleaudit

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/requestlog"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// maxSegments is the number of bits in tenant.Path.TemplateIDs, less two for the path of an included child.
const maxSegments = 62

// target is the path of a logged call.
type target struct {
	tenant.Path
	includes []string
	// lacksIDs is set if the log has only the path's template.
	lacksIDs bool
}

// targetOf reads a call's path, or else its template.
func targetOf(call *requestlog.Call) (t target, isReadable bool) {
	if t.Path, isReadable = parsePath(call.Path); !isReadable {
		if t.Path, isReadable = parsePath(call.PathTemplate); !isReadable {
			return target{}, false
		}
		t.lacksIDs = true
	}
	_, query, _ := strings.Cut(call.Path, "?")
	t.RawQuery = cmp.Or(t.RawQuery, query, strings.TrimPrefix(call.Query, "?"))
	if call.PathTemplate != "" {
		t.TemplateIDs, t.HasTemplate = idsByTemplate(t.Segments, call.PathTemplate)
	}
	t.includes = tenant.IncludedNames(t.RawQuery)
	isTooLong := func(name string) bool { return len(name) > maxText }
	return t, !slices.ContainsFunc(t.includes, isTooLong)
}

func parsePath(text string) (path tenant.Path, isReadable bool) {
	if text == "" {
		return path, false
	}
	text, query, _ := strings.Cut(text, "?")
	// A tenant may have served a path with a trailing slash, so the call must not be lost.
	path, err := tenant.ParsePath(strings.TrimSuffix(text, "/"))
	path.RawQuery = query
	return path, err == nil && len(text) <= maxText && len(path.Segments) <= maxSegments
}

// idsByTemplate compares from the end, because the path or the template may lack the /rest prefix or the API's name.
func idsByTemplate(segments []string, template string) (ids uint64, fits bool) {
	template, _, _ = strings.Cut(template, "?")
	template = strings.TrimSuffix(template, "/")
	for i := len(segments) - 1; i >= 0 && template != ""; i-- {
		slash := strings.LastIndexByte(template, '/')
		part := template[slash+1:]
		template = template[:max(slash, 0)]
		if strings.Contains(part, "{") || part == "*" {
			ids |= 1 << i
		} else if part != segments[i] {
			return 0, false
		}
	}
	return ids, true
}

// appendKey writes everything that the answer depends on. No segment has a slash, and no include has a comma.
func (t *target) appendKey(key []byte) []byte {
	for _, segment := range t.Segments {
		key = append(key, '/')
		key = append(key, segment...)
	}
	key = append(key, '/', '/', asByte(t.HasTemplate), asByte(t.lacksIDs), asByte(t.Prefix != ""))
	key = binary.LittleEndian.AppendUint64(key, t.TemplateIDs)
	for _, name := range t.includes {
		key = append(key, name...)
		key = append(key, ',')
	}
	return append(key, ',')
}

func asByte(flag bool) byte {
	if flag {
		return 1
	}
	return 0
}
