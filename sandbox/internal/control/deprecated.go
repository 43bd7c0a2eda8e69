package control

import "strings"

// fullPaths returns the value of a deprecated key of /sandbox/personas, which is kept for compatibility. On a server that refuses
// short paths, it maps a short path, or the first segment of one, to the prefix that turns it into a full path.
func (h *Handler) fullPaths() map[string]string {
	if !h.FullPaths {
		return nil
	}
	prefixes := map[string]string{}
	for _, endpoint := range h.Catalogue.Endpoints {
		for _, short := range endpoint.Aliases {
			prefix := "/rest" + strings.TrimSuffix(endpoint.Path, short)
			prefixes[strings.Split(short, "/")[1]] = prefix
			if !strings.Contains(short, "{") {
				prefixes[short] = prefix
			}
		}
	}
	return prefixes
}
