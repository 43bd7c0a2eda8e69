package sandbox

import "io"

// exportData logs a failure, because the response may have begun and can then only be cut off.
func (s *Server) exportData(out io.Writer) error {
	err := s.api.ExportData(out)
	if err != nil {
		s.config.Logger.Warn("the export was not completed", "error", err.Error())
	}
	return err
}
