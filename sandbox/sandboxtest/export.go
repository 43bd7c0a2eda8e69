package sandboxtest

import (
	"context"

	"github.com/cloudapi/cloudapi/internal/controlapi"
)

// Export returns the server's whole state as the text of a JSON data file, which can be passed to WithData.
// The export includes sensitive and write-only values.
func (s *Server) Export() string {
	s.t.Helper()
	data, err := controlapi.Export(context.Background(), s.control)
	if err != nil {
		s.t.Fatalf("sandboxtest: GET /sandbox/data: %v", err)
	}
	return string(data)
}
