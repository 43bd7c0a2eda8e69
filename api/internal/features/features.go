// Package features has what the sandbox does with an API besides serving requests: dry runs, the data file and examples.
// Each subpackage is one feature. They all use the pipeline from outside.
package features

import (
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/auth"
)

// Server has the features of one API.
type Server struct {
	Pipeline  *pipeline.Pipeline
	Explainer *explain.Server
	// AllPowerfulCaller returns a service whose role grants everything.
	AllPowerfulCaller func() (*auth.Caller, error)
}

// ResetAsyncRequests removes the asynchronous calls and their results.
func (s *Server) ResetAsyncRequests() { s.Pipeline.AsyncRequests.Reset() }

// AwaitAsyncRequests returns when no asynchronous call is in progress, here or in an API that shares with this one.
func (s *Server) AwaitAsyncRequests() { s.Pipeline.AsyncRequests.Wait() }
