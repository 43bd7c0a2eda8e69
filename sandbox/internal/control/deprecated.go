package control

import "strings"

// fullPaths keeps a released key of /sandbox/personas. On a server that refuses short paths, it has what goes
// before a short path: by the whole path, or else by its first segment.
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
