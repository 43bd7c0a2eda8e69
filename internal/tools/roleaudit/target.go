package roleaudit

import (
	"cmp"
	"encoding/binary"
	"strings"

	"github.com/cloudapi/cloudapi/internal/requestlog"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// maxSegments is the number of bits in target.ids, less two for the path of an included child.
const maxSegments = 62

// target is the path of a logged call.
type target struct {
	segments []string
	query    string
	// ids has a bit for each segment that is an id. If hasTemplate is set, the bits come from the log. Otherwise they are a guess.
	ids         uint64
	hasTemplate bool
	lacksIDs    bool
}

func (t *target) isID(position int) bool { return t.ids&(1<<position) != 0 }

// targetOf reads a call's path, or else its template.
func targetOf(call *requestlog.Call) (t target, isReadable bool) {
	path, isReadable := parsePath(call.Path)
	if !isReadable {
		if path, isReadable = parsePath(call.PathTemplate); !isReadable {
			return target{}, false
		}
		t.lacksIDs = true
	}
	t.segments = path.Segments
	_, query, _ := strings.Cut(call.Path, "?")
	t.query = cmp.Or(path.RawQuery, query, call.Query)
	if call.PathTemplate != "" {
		t.ids, t.hasTemplate = idsByTemplate(t.segments, call.PathTemplate)
	}
	return t, true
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

// appendKey writes everything that a verdict depends on. No segment has a slash, so two slashes end the list.
func (t *target) appendKey(key []byte) []byte {
	for _, segment := range t.segments {
		key = append(key, '/')
		key = append(key, segment...)
	}
	key = append(key, '/', '/', asByte(t.hasTemplate), asByte(t.lacksIDs))
	return binary.LittleEndian.AppendUint64(key, t.ids)
}

func asByte(flag bool) byte {
	if flag {
		return 1
	}
	return 0
}

// looksLikeName accepts claims, v1, claims-v2 and boats_Ext, and refuses cc:101, 4711 and PA-1001.
func looksLikeName(segment string) bool {
	if segment[0] < 'a' || segment[0] > 'z' {
		return false
	}
	withoutNumber := strings.TrimRight(segment, "0123456789")
	if withoutNumber != segment && withoutNumber != "v" && !strings.HasSuffix(withoutNumber, "-v") {
		return false
	}
	for _, r := range strings.TrimSuffix(withoutNumber, ".json") {
		isLetter := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
		if !isLetter && r != '-' && r != '_' {
			return false
		}
	}
	return true
}
