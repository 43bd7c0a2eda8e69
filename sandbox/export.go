package sandbox

import "io"

// exportData logs any error, because once the response has started, the server can only abort it and cannot send the error.
func (s *Server) exportData(out io.Writer) error {
	err := s.api.Features().ExportData(out)
	if err != nil {
		s.config.Logger.Warn("the export was not completed", "error", err.Error())
	}
	return err
}
